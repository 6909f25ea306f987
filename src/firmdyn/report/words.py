"""Readable labels for the names of columns and terms. Files meant for scripts keep the names."""

import re

WORDS = {
    "labor_cost": "labour cost",
    "opening_capital": "opening capital",
    "value_added": "value added",
    "wage_bill": "wage bill",
    "birth_year": "birth year",
    **{f"rho_{part}": f"\N{GREEK SMALL LETTER RHO}({part})" for part in "uvw"},
    **{f"var_{part}": f"Var({part})" for part in "uvwz"},
    "var_theta": "Var(θ)",
    "var_eps": "Var(ε)",
    "var_intrinsic": "intrinsic variance",
    "var_innovation": "variance of innovations",
    "var_noise": "variance of noise",
    "var_initial": "initial variance",
    "var_shock": "variance of shocks",
    "third_initial": "initial third moment",
    "third_shock": "third moment of shocks",
    "capital_coef": "coefficient of capital",
    "mean_age": "mean age",
    "intrinsic_share": "intrinsic share",
    "variance_ratio": "variance ratio",
    "conditional_variance_ratio": "variance ratio among survivors",
    "survivor_correlation": "correlation among survivors",
    "exit_share": "share that exits",
    "exit_rate": "exit rate",
    "growth_from_selection": "growth from selection",
    "selection_over_growth": "selection's share of growth",
    "initial_sales_sd": "standard deviation of first sales",
    "growth_sd": "standard deviation of growth",
    "transitory_share_initial": "transitory share of first sales",
    "transitory_share_growth": "transitory share of growth",
}
# Quoted text, settings, flags and file names are for typing, and stay as they are.
_NAME = re.compile(
    rf"`[^`]*`|(?<![\w'\"/.=-])({'|'.join(WORDS)})(?:\.(\d+|sales|materials|labor_cost|employment))?(?![\w'\"/=-]|\.\w)"
)


def worded(text: str) -> str:
    def words(found: re.Match[str]) -> str:
        return ", ".join(WORDS.get(name, name) for name in found.groups() if name) or found[0]

    return _NAME.sub(words, text) if "_" in text else text
