"""How far Lentz and Mortensen's estimates move with the seed, on one simulated panel, at `effort: paper`.

The profile over the elasticity and the bootstrap are left out. It takes about a quarter of an hour on one core.
"""

import pandas as pd

import firmdyn

TERMS = ["growth", "share_entry", "share_residual", "share_selection"]


def fitted(panel, seed):
    result = firmdyn.estimate(panel, "lentz_mortensen", effort="paper", seed=seed, profile=[], draws=0, repeats=0)
    estimates = result.tidy().query("model == 'fitted'").set_index("term")["estimate"]
    print(seed, estimates[TERMS].round(5).tolist(), flush=True)
    return estimates


panel = firmdyn.simulate("lentz_mortensen")
found = pd.DataFrame([fitted(panel, seed) for seed in range(1, 7)])
for term in TERMS:
    spread, error = found[term].std(), found[f"{term}.local_error"].mean()
    print(f"{term}: {spread:.5f} over the seeds, {spread / error:.2f} of its standard error (the aim is under 0.33)")
