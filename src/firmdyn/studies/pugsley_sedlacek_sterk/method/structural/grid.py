"""The demand process on a grid.

Log demand at age a is level + rho_u^(a+1) * gap + x(a), where level = theta / (1 - rho_u), gap = u(-1) - level, and
x = v + w is an AR(1). Level and gap never change, so they are quadrature nodes and need no interpolation. Once the gap
has faded, a firm's problem no longer depends on its age. Arrays over firms have the axes (level, gap, x).
"""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy


@dataclass(frozen=True)
class Grid:
    """Numbers of nodes, how many standard deviations they reach, and the size below which a gap counts as faded."""

    levels: int = 24
    gaps: int = 13
    shocks: int = 90
    reach: float = 4.5
    faded: float = 1e-3

    def doubled(self) -> "Grid":
        """Twice the nodes on each axis, over a wider range, so that truncation is tested too."""
        return Grid(2 * self.levels, 2 * self.gaps, 2 * self.shocks, self.reach + 0.5, self.faded / 2)


STANDARD_GRID = Grid()
COARSE_GRID = Grid(levels=16, gaps=8, shocks=56, reach=4.0, faded=1e-2)


@dataclass(frozen=True)
class Demand:
    """A demand process on the grid. Before `settled_age`, demand still depends on a firm's gap."""

    level: FloatArray
    gap: FloatArray
    shock: FloatArray
    transition: FloatArray
    entrants: FloatArray
    fading: float = 0.0
    settled_age: int = 0

    def ex_ante(self, age: int) -> FloatArray:
        """exp(u(a)), with axes (level, gap, 1). The gap axis has length one from `settled_age` on."""
        gap = self.fading ** (age + 1) * self.gap if age < self.settled_age else 0.0
        return np.exp(self.level[:, None] + gap)[:, :, None]

    def at(self, age: int) -> FloatArray:
        """The demand shifter a."""
        return self.ex_ante(age) * np.exp(self.shock)

    def expect(self, values: FloatArray) -> FloatArray:
        """The expectation of next year's values, given this year's x."""
        return (values.reshape(-1, len(self.shock)) @ self.transition.T).reshape(values.shape)

    def advance(self, mass: FloatArray, age: int) -> FloatArray:
        """Move a distribution of firms forward by the demand shock of `age`."""
        if age >= self.settled_age:
            mass = mass.sum(axis=-2, keepdims=True)
        return (mass.reshape(-1, len(self.shock)) @ self.transition).reshape(mass.shape)


def discretise(economy: Economy, grid: Grid = STANDARD_GRID) -> Demand:
    """The normal process of section 3.3."""
    rho_u = economy.rho_u
    sd_level, sd_u = np.sqrt(economy.var_theta) / (1 - rho_u), np.sqrt(economy.var_u)
    level, level_weight = _normal_nodes(sd_level, grid.levels, grid.reach, tilt=sd_level)
    level = level + economy.mean_theta / (1 - rho_u)
    start, start_weight = _normal_nodes(sd_u, grid.gaps, grid.reach, tilt=rho_u * sd_u)
    gap = start - level[:, None]

    # With a single type, x must span all differences between firms, and more nodes cost little.
    shock = _shock_nodes(economy, grid.shocks * (3 if gap.size == 1 else 1), grid.reach)
    transition = _spread(economy.persistence * shock, np.sqrt(economy.var_eps), shock)
    first_shock = _spread(np.array([economy.mean_v]), np.sqrt(economy.var_v), shock)[0]

    typical_gap = abs(economy.mean_theta) / (1 - rho_u) + np.hypot(sd_level, sd_u)
    matters = rho_u > 0 and typical_gap > grid.faded
    settled_age = int(np.log(grid.faded / typical_gap) / np.log(rho_u)) if matters else 0
    entrants = np.einsum("l,g,x->lgx", level_weight, start_weight, first_shock)
    return Demand(level, gap, shock, transition, entrants, rho_u, settled_age)


def _normal_nodes(sd: float, count: int, reach: float, tilt: float) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights of the trapezoid rule for a normal distribution.

    Most output comes from firms `tilt` standard deviations above the mean, so the nodes extend that much further up.
    """
    if sd == 0:
        return np.zeros(1), np.ones(1)
    standard = np.linspace(-reach, reach + tilt, count)
    weight = np.exp(-(standard**2) / 2)
    return sd * standard, weight / weight.sum()


def _shock_nodes(economy: Economy, count: int, reach: float) -> FloatArray:
    """Evenly spaced nodes for x, one of them zero. They cover x at every age that more than a few firms reach."""
    decay = economy.persistence ** (2 * np.arange(int(3 / economy.exogenous_exit) + 2))
    variance = np.max(economy.var_v * decay + economy.var_eps * (np.cumsum(decay) - decay))
    if variance == 0 and economy.mean_v == 0:
        return np.zeros(1)
    # Firms far below the mean produce nothing or next to it; those far above produce much of the output.
    lowest = min(economy.mean_v, 0) - (reach - 1) * np.sqrt(variance)
    highest = max(economy.mean_v, 0) + reach * np.sqrt(variance) + variance
    steps = np.arange(count) - int(0.4 * count)
    return steps * max(lowest / steps[0], highest / steps[-1])


def _spread(means: FloatArray, sd: float, nodes: FloatArray) -> FloatArray:
    """For each mean, weights on the nodes that give expectations under N(mean, sd^2).

    Cubic interpolation keeps the mean and variance exact even where `sd` is below the spacing, or zero. Linear
    interpolation would add shocks to an economy that has none. The price is a few small negative weights.
    """
    if len(nodes) == 1:
        return np.ones((len(means), 1))
    spacing = nodes[1] - nodes[0]
    draws, probability = _normal_nodes(sd, 4 * len(nodes) // len(means) + 60, reach=6.0, tilt=0.0)
    position = np.clip((means[:, None] + draws - nodes[0]) / spacing, 0, len(nodes) - 1)
    first = np.clip(position.astype(int) - 1, 0, len(nodes) - 4)
    offset = position - first
    cell = first + len(nodes) * np.arange(len(means))[:, None]
    weights = np.zeros(len(means) * len(nodes))
    for node in range(4):
        lagrange = np.prod([(offset - other) / (node - other) for other in range(4) if other != node], axis=0)
        weights += np.bincount((cell + node).ravel(), (lagrange * probability).ravel(), len(weights))
    return weights.reshape(len(means), len(nodes))
