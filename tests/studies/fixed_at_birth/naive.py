"""The process as a sum of draws, and the likelihood of all firms as one dense normal vector."""

import numpy as np
from scipy.linalg import block_diag


def covariance(value, ages):
    """Follows each independent draw through the recursions."""

    def path(theta=0.0, u=0.0, v=0.0, w=0.0, shock_at=None):
        u, sizes = u + theta, []
        for age in range(ages):
            if age:
                u, v, w = value["rho_u"] * u + theta, value["rho_v"] * v, value["rho_w"] * w + (age == shock_at)
            sizes.append(u + v + w)
        return np.outer(sizes, sizes)

    total = sum(value[f"var_{name}"] * path(**{name: 1.0}) for name in ("theta", "u", "v", "w"))
    total[0, 0] += value["var_z_birth"]
    for age in range(1, ages):
        youth = value["rho_youth"] ** (age - 1)
        total += (value["var_eps"] + youth * value["var_eps_youth"]) * path(shock_at=age)
        total[age, age] += value["var_z"] + youth * value["var_z_youth"]
    return total


def restricted_deviance(panel, covariance):
    """-2 log restricted likelihood without its constant, with a free mean for each cohort, industry and age."""
    total = 0.0
    for _, cell in panel.assign(age=panel["year"] - panel["birth_year"]).groupby(["birth_year", "industry"]):
        ages = [firm["age"].to_numpy() for _, firm in cell.groupby("firm", sort=False)]
        whole = block_diag(*(covariance[np.ix_(own, own)] for own in ages))
        dummies = (cell["age"].to_numpy()[:, None] == cell["age"].unique()).astype(float)
        sizes, precision = np.log(cell["employment"].to_numpy()), np.linalg.inv(whole)
        weights = dummies.T @ precision @ dummies
        residual = sizes - dummies @ np.linalg.solve(weights, dummies.T @ precision @ sizes)
        total += np.linalg.slogdet(whole)[1] + residual @ precision @ residual
        total += np.linalg.slogdet(weights)[1] - np.linalg.slogdet(dummies.T @ dummies)[1]
    return total
