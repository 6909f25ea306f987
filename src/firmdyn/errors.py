"""The errors that users can mend."""


class InputError(ValueError):
    """A fault in the user's data, config or command. Its text names the place and the remedy."""


class EstimationError(RuntimeError):
    """An estimator cannot give numbers for a sample. Its text becomes the `status` of that group or draw."""
