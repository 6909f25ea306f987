"""The coordinates in which the search moves.

They are scaled so that a change of one in any coordinate is large, and so that the moments are nearly linear in them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.lentz_mortensen.method.targets import Target
from firmdyn.studies.lentz_mortensen.model import Parameters

_REFERENCE_VALUE, _NOISE_UNIT = 3.0, 0.05
_LOG = math.log
# The limits of each coordinate. A coordinate has the name of the parameter that it stands for.
_LIMITS = {
    "cost_scale": (_LOG(1e-3), _LOG(3)),
    "cost_curvature": (_LOG(0.3), _LOG(30)),
    "capital_cost": (0.0, _LOG(50)),
    "substitution": (_LOG(0.1), _LOG(10)),
    "entry_rate": (_LOG(1e-4), _LOG(1)),
    "demand_mean": (-math.inf, math.inf),
    "demand_shape": (_LOG(0.2), _LOG(10)),
    "demand_origin": (0.0, 0.99),
    "step_shape": (_LOG(0.15), _LOG(10)),
    "var_noise_value_added": (0.0, 1 / _NOISE_UNIT),
    "var_noise_wage_bill": (0.0, 1 / _NOISE_UNIT),
}
_STEP_LIMITS, _SHARE_LIMITS = (0.0, 30.0), (-9.0, 9.0)


@dataclass(frozen=True)
class Space:
    """Converts between parameters and search coordinates, and holds the parameters that are not estimated."""

    types: int
    wage: float
    interest_rate: float
    substitution: float | None = None
    """The elasticity, if it is held fixed."""

    def _limits(self) -> dict[str, tuple[float, float]]:
        limits = {k: v for k, v in _LIMITS.items() if k != "substitution" or self.substitution is None}
        limits |= {f"step_scale.{kind}": _STEP_LIMITS for kind in range(1, self.types + 1)}
        return limits | {f"entry_share.{kind}": _SHARE_LIMITS for kind in range(2, self.types + 1)}

    @property
    def names(self) -> list[str]:
        return list(self._limits())

    @property
    def bounds(self) -> FloatArray:
        """An array of two rows: the coordinates' lower limits and their upper limits."""
        return np.array(list(self._limits().values())).T

    def point(self, given: Parameters) -> FloatArray:
        """The coordinates of these parameters, clipped to the limits.

        The scale of cost is replaced by the creation rate that a product of a reference value would bring about,
        because that rate changes little with the curvature of cost. For the same reason, the scale of a quality step is
        raised to the power beta_q.
        """
        marginal = given.wage * given.cost_scale * (1 + given.cost_curvature)
        logged = ("cost_curvature", "substitution", "entry_rate", "demand_mean", "demand_shape", "step_shape")
        place = {name: _LOG(getattr(given, name)) for name in logged} | {
            "cost_scale": _LOG(_REFERENCE_VALUE / marginal) / given.cost_curvature,
            "capital_cost": math.log1p(given.capital_cost / given.wage),
            "demand_origin": given.demand_origin / given.demand_mean,
            "var_noise_value_added": given.var_noise_value_added / _NOISE_UNIT,
            "var_noise_wage_bill": given.var_noise_wage_bill / _NOISE_UNIT,
        }
        for kind, (scale, share) in enumerate(zip(given.step_scale, given.entry_share, strict=True), 1):
            place[f"step_scale.{kind}"] = scale**given.step_shape
            place[f"entry_share.{kind}"] = _LOG(share / given.entry_share[0])
        return np.clip([place[name] for name in self.names], *self.bounds)

    def parameters(self, point: FloatArray) -> Parameters:
        at, kinds = dict(zip(self.names, point.tolist(), strict=True)), range(1, self.types + 1)
        curvature, demand, shape = (math.exp(at[name]) for name in ("cost_curvature", "demand_mean", "step_shape"))
        return Parameters(
            cost_scale=_REFERENCE_VALUE * math.exp(-curvature * at["cost_scale"]) / (self.wage * (1 + curvature)),
            cost_curvature=curvature,
            capital_cost=self.wage * math.expm1(at["capital_cost"]),
            substitution=self.substitution or math.exp(at["substitution"]),
            entry_rate=math.exp(at["entry_rate"]),
            demand_mean=demand,
            demand_shape=math.exp(at["demand_shape"]),
            demand_origin=demand * at["demand_origin"],
            step_shape=shape,
            var_noise_value_added=_NOISE_UNIT * at["var_noise_value_added"],
            var_noise_wage_bill=_NOISE_UNIT * at["var_noise_wage_bill"],
            step_scale=tuple(at[f"step_scale.{kind}"] ** (1 / shape) for kind in kinds),
            entry_share=tuple(softmax([at.get(f"entry_share.{kind}", 0.0) for kind in kinds]).tolist()),
            wage=self.wage,
            interest_rate=self.interest_rate,
        )

    def on_bounds(self, point: FloatArray) -> tuple[list[str], list[str]]:
        """Name the parameters on a bound, in two lists.

        The first has those at zero, which the model allows. The second has those at a limit that only the search
        imposes.
        """
        lower, upper = self.bounds
        low, high, names = point <= lower + 1e-9, point >= upper - 1e-9, np.array(self.names)
        return names[low & (lower == 0)].tolist(), names[high | (low & (lower != 0))].tolist()


def first_guess(target: Target, space: Space) -> Parameters:
    """Starting values, taken from the data's exit rate, size and labour share, with round numbers for the rest."""

    def level(name: str, otherwise: float) -> float:
        known = [target.value(f"{kind}_{name}.first") for kind in ("median", "mean")]
        return next((value for value in known if value > 0), otherwise)

    surviving = target.value("survivors") / target.firms
    exit_rate = float(np.clip(-_LOG(surviving) / (target.years - 1), 0.003, 0.5)) if surviving > 0 else 0.06
    demand, curvature = 1.25 * level("value_added", 1.0), 3.0
    weights = np.r_[3.0, np.ones(space.types - 1) / max(space.types - 1, 1)]
    value = 0.2 / (space.interest_rate + exit_rate)
    return Parameters(
        cost_scale=value / (space.wage * (1 + curvature) * (0.6 * exit_rate) ** curvature),
        cost_curvature=curvature,
        capital_cost=max(0.95 * level("productivity", 2 * space.wage) - space.wage, 0.05 * space.wage),
        substitution=space.substitution or 1.0,
        entry_rate=0.8 * exit_rate,
        demand_mean=demand,
        demand_shape=1.0,
        demand_origin=0.1 * demand,
        step_shape=0.5,
        var_noise_value_added=0.02,
        var_noise_wage_bill=0.02,
        step_scale=tuple((np.linspace(0.7, 0.1, space.types)[::-1] ** 2).tolist()),
        entry_share=tuple((weights / weights.sum()).tolist()),
        wage=space.wage,
        interest_rate=space.interest_rate,
    )
