"""The filter's likelihood in closed form, with its gradient: what the quasi-Newton steps and the bootstrap evaluate.

With K = min(age_s, age_t) + 1, a firm's stacked residuals have the covariance

    ones (x) (Sigma_v - Sigma_eta)  +  K (x) Sigma_eta  +  I (x) Sigma_e.

K's eigenvectors, which no parameter enters, make the last two terms diagonal over time. A basis in which Sigma_eta
and Sigma_e are both diagonal does so over measures. The first term has low rank, and Woodbury's identity handles it.
The 1 added to K keeps every diagonal entry positive when Sigma_e becomes singular.
"""

import numpy as np

from firmdyn.arrays import FloatArray
from firmdyn.studies.klette_raknerud.model import Parameters, covariance
from firmdyn.studies.klette_raknerud.patterns import Moments


class Likelihood:
    """The log-likelihood of a sample as a function of the parameters. Building it rotates the moments once."""

    def __init__(self, moments: Moments) -> None:
        parts = moments.blocks
        steps, width = max(part.block.ages.shape[1] for part in parts), len(moments.measures) + 1
        self.born = np.concatenate([part.block.born for part in parts])
        self.counts = np.concatenate([part.counts for part in parts])
        self.cell_counts = np.concatenate([part.cell_counts for part in parts])
        patterns, cells = len(self.counts), len(self.cell_counts)
        self.eigenvalues, self.ones = np.ones((patterns, steps)), np.zeros((patterns, steps))
        self.rows = np.zeros((patterns, steps))
        self.cell_pattern = np.zeros(cells, dtype=np.int64)
        self.cell_means = np.zeros((cells, steps, width))
        self.cell_calendar = np.zeros((cells, steps, len(moments.years)))
        self.squares = np.zeros((patterns, steps, width, width))
        self.within: list[tuple[slice, FloatArray]] = []

        first_pattern = first_cell = 0
        for part in parts:
            block, (count, length) = part.block, part.block.ages.shape
            here = slice(first_pattern, first_pattern := first_pattern + count)
            own_cells = slice(first_cell, first_cell := first_cell + len(part.cell_counts))
            values, vectors = np.linalg.eigh(np.minimum(block.ages[:, :, None], block.ages[:, None, :]) + 1)
            self.eigenvalues[here, :length], self.ones[here, :length] = values, vectors.sum(axis=1)
            self.rows[here, :length] = part.counts[:, None]
            self.cell_pattern[own_cells] = here.start + block.cell_pattern
            rotation = vectors.mT[block.cell_pattern]
            self.cell_means[own_cells, :length] = rotation @ part.cell_means
            self.cell_calendar[own_cells, :length] = rotation @ np.eye(len(moments.years))[block.cell_years]
            half = (vectors.mT @ part.within.reshape(count, length, -1)).reshape(part.within.shape)
            within = (vectors.mT @ half.mT.reshape(count, length, -1)).reshape(part.within.shape)
            self.squares[here, :length] = np.einsum("psisj->psij", within.reshape(count, length, width, length, width))
            self.within.append((here, within))
        self.cell_ones = self.ones[self.cell_pattern] * ~self.born[self.cell_pattern, None]

    def __call__(self, parameters: Parameters) -> tuple[float, Parameters]:
        """The log-likelihood, and its derivative with respect to each entry of the parameters."""
        innovation, noise = covariance(parameters.innovation), covariance(parameters.noise)
        inverse_root = np.linalg.inv(np.linalg.cholesky(innovation + noise))
        share, turn = np.linalg.eigh(inverse_root @ innovation @ inverse_root.T)
        basis, size = turn.T @ inverse_root, len(share)
        level = basis @ (parameters.level_covariance(self.born) - innovation) @ basis.T

        # The precision is diag(inverse) - reach * shrink * reach'.
        inverse = 1 / (1 + (self.eigenvalues[:, :, None] - 1) * share)
        reach = self.ones[:, :, None] * inverse
        total_reach = np.einsum("ps,psj->pj", self.ones, reach)
        core = np.eye(size) + level * total_reach[:, None, :]
        sign, core_log_determinant = np.linalg.slogdet(core)
        if (sign <= 0).any():
            raise np.linalg.LinAlgError("the covariance of a series is singular")
        shrink = np.linalg.solve(core, level)

        carry = np.eye(size) - total_reach[:, :, None] * shrink
        to_z = basis @ np.column_stack([np.eye(size), -parameters.capital])

        # With x a firm's values and z its residuals in the new basis: t is the sum over steps of reach * z,
        # w = shrink t, the score of z is u = inverse * z - reach * w, and that of the level is carry t.
        # First the deviations from the cells' means, which are known only by their cross-products.
        to_t = (reach[:, :, None, :] * to_z.T).reshape(len(reach), -1, size)
        xt = np.zeros_like(to_t)
        for here, within in self.within:
            np.matmul(within, to_t[here, : within.shape[1]], out=xt[here, : within.shape[1]])
        tt = to_t.mT @ xt
        xw = (xt @ shrink).reshape(*reach.shape[:2], size + 1, size)
        xz = (self.squares.reshape(-1, size + 1) @ to_z.T).reshape(xw.shape)
        xu = xz * inverse[:, :, None, :] - xw * reach[:, :, None, :]
        zu = to_z @ xu
        ww_excess = (shrink @ tt @ shrink)[:, None] + self.rows[:, :, None, None] * shrink[:, None]
        wu = (to_z @ xw).mT * inverse[:, :, None, :] - ww_excess * reach[:, :, None, :]
        # A covariance's slope is half of: the scores' squares, less their expectation.
        weights = np.stack([np.ones_like(self.eigenvalues), self.eigenvalues])
        slopes = np.tensordot(weights, inverse[..., None] * zu - reach[..., None] * wu)
        slopes -= np.tensordot(weights, self.rows[:, :, None] * inverse)[:, :, None] * np.eye(size)
        level_slopes = carry @ (tt @ carry.mT - (self.counts[:, None] * total_reach)[:, :, None] * np.eye(size))

        # Then the cells' means.
        cell, cell_reach = self.cell_pattern, reach[self.cell_pattern]
        calendar = self.cell_calendar.reshape(-1, len(parameters.year_effects))
        z = self.cell_means.reshape(-1, size + 1) @ to_z.T - calendar @ (parameters.year_effects @ basis.T)
        z = z.reshape(cell_reach.shape) - self.cell_ones[:, :, None] * (basis @ parameters.incumbent_mean)
        t = np.einsum("csj,csj->cj", cell_reach, z)[:, None, :]
        u = inverse[cell] * z - cell_reach * (t @ shrink[cell])
        counted = self.cell_counts[:, None, None] * u
        slopes += (weights[:, cell, :, None] * counted).reshape(2, -1, size).mT @ u.reshape(-1, size)
        level_score = (t @ carry.mT[cell])[:, 0]
        born, incumbent = (
            level_slopes[kind].sum(axis=0) + (level_score.T * self.cell_counts * kind[cell]) @ level_score
            for kind in (self.born, ~self.born)
        )

        deviance = np.einsum("psjj->", zu) + np.vdot(counted, z)
        deviance += self.counts @ core_log_determinant - np.tensordot(self.rows, np.log(inverse)).sum()
        deviance += self.rows.sum() * (size * np.log(2 * np.pi) - 2 * np.log(np.diag(inverse_root)).sum())
        gradient = Parameters(
            innovation=basis.T @ (slopes[1] - born - incumbent) @ basis @ parameters.innovation,
            intrinsic=basis.T @ born @ basis @ parameters.intrinsic,
            incumbent=basis.T @ incumbent @ basis @ parameters.incumbent,
            noise=basis.T @ slopes[0] @ basis @ parameters.noise,
            capital=(xu[:, :, -1].sum(axis=(0, 1)) + np.tensordot(self.cell_means[:, :, -1], counted)) @ basis,
            incumbent_mean=np.tensordot(self.cell_ones, counted) @ basis,
            year_effects=calendar.T @ counted.reshape(-1, size) @ basis,
        )
        return float(-deviance / 2), gradient
