"""Words for the models and terms in tables."""

MODEL_LABELS = {
    "data": "Data",
    "average_derivative": "Table 3",
    "stationary": "Stationary",
    "one_threshold": "A drift for each age",
    "nonstationary": "Nonstationary",
    "learning": "Nonstationary, with learning",
    "chance_exit": "Exit by chance",
    "chance_nonstationary": "Exit by chance, nonstationary",
    "chance_learning": "Exit by chance, nonstationary, with learning",
}
_TERMS = {
    "initial_mean": "Mean of the first persistent state",
    "initial_sd": "Standard deviation of the first persistent state",
    "persistence": "Persistence",
    "drift": "Drift",
    "shock_sd": "Standard deviation of persistent shocks",
    "exit_threshold": "Exit threshold",
    "transitory_sd": "Standard deviation of transitory shocks",
    "signal_noise_var": "Variance of the signal's noise",
    "exit_hazard": "Chance of exit in a period, at any size",
}


def label(term: str) -> str:
    name, _, age = term.partition(".")
    return f"{_TERMS[name]} at age {age}" if age else _TERMS[name]
