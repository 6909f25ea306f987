"""The errors that a user can correct, and the errors that stop the fit of only one group."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from firmdyn.core.status import Status

USER_ERROR = "firmdyn: error: "
INTERNAL_ERROR = "firmdyn: internal error: "
FAILED = Status.FAILED.value
SINGULAR = Status.SINGULAR.because(
    "a matrix of the fit has no inverse, as with very few firms or sizes that do not vary"
)


class InputError(ValueError):
    """A fault in the user's data, config or command. Its text names the place and the remedy."""


class NoSuchFile(FileNotFoundError, InputError):
    """A missing input file. Snakemake recognises it as a FileNotFoundError, and users can catch it as an InputError."""


class EstimationError(RuntimeError):
    """An estimator cannot give numbers for a sample. Its text becomes the `status` of that group or draw."""


@contextmanager
def isolated() -> Iterator[None]:
    """Turn an unforeseen error in one group's fit into its status, so that the other groups go on."""
    try:
        yield
    except (InputError, EstimationError, OSError, MemoryError):
        raise
    except Exception as error:
        if type(error).__name__ == "LinAlgError":  # by name, since the Snakefile imports this and not numpy
            logging.getLogger("firmdyn").info("a matrix was singular", exc_info=True)
            raise EstimationError(SINGULAR) from error
        logging.getLogger("firmdyn").exception("a fit failed")
        reason = f"{type(error).__name__} in the fit; the job's log has the details"
        raise EstimationError(Status.FAILED.because(reason)) from error


def disk_fault(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    remedy = "Check that the path is right, and its disk writable and not full."
    if sys.platform == "win32" and isinstance(error, PermissionError):
        remedy += " Close any program that has the file open, such as Excel."
    elif sys.platform == "win32" and len(str(error.filename)) > 200:
        remedy += " Windows may allow only 260 characters in a path, so try a shorter folder."
    return f"{place}{error.strerror or error}. {remedy}"
