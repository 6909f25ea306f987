"""The names of models and terms that the estimator and the exhibits share."""

FITTED, REFITTED = "fitted", "refitted"
"""Where the paper's parameters are the model `fitted`, the estimate from the paper's moments is `refitted`."""
PROFILE, LOCAL_ERROR = "substitution=", ".local_error"
EXCESS = ".excess_error"
"""After a term: its sandwich standard error with the firms' own covariance, over that with the model's."""
BY_MODEL = "has_model_weight"
"""A term: 1 if the fit has `weight: model`."""
MAIN_TERMS = ("growth", "share_entry", "share_residual", "share_selection", "destruction_rate")
MOMENT, WITH_ENTRY, MISSED = "moment.", "with_entry.", "missed_moments"
