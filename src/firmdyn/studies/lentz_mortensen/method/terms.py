"""The names of models and terms that the estimator and the exhibits share."""

FITTED, REFITTED = "fitted", "refitted"
"""In a run on the paper's numbers, `fitted` is its printed parameters and `refitted` our estimate from its moments."""
PROFILE, LOCAL_ERROR = "substitution=", ".local_error"
_NUMERICAL_ERROR = ".numerical_error"
"""The suffix of a term's standard deviation over fits of the same moments with other random numbers."""
EXCESS = ".excess_error"
"""The suffix of a ratio of two sandwich standard errors: with the data's covariance, over with the model's."""
BY_MODEL = "has_model_weight"
"""The name of a term that is 1 if the fit used `weight: model`, and 0 otherwise."""
MAIN_TERMS = ("growth", "share_entry", "share_residual", "share_selection", "destruction_rate")
MOMENT, WITH_ENTRY, MISSED = "moment.", "with_entry.", "missed_moments"
