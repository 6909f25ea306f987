"""What can be amiss with an estimate. It is stored as "ok", or "<label>: <reason>" for each fault, joined by "; "."""

import re
from collections.abc import Iterable
from enum import StrEnum


class Status(StrEnum):
    """Each value is the stored label."""

    OK = "ok"
    FAILED = "failed"
    """A fault of the program and not of the sample. It makes the run's exit status 1."""

    # A number, with a caution.
    ON_A_BOUND = "on a bound"
    NOT_CONVERGED = "not converged"
    WEAKLY_IDENTIFIED = "weakly identified"
    FITS_BADLY = "fits badly"
    EXTRAPOLATED = "extrapolated"
    IMPRECISE = "imprecise"
    APPROXIMATE = "approximate"
    CENSORED = "censored"
    FIXED = "fixed"
    DRAWS_FAILED = "draws failed"
    TOO_FEW_DRAWS = "too few draws"
    UNEQUAL_SPANS = "unequal spans"
    LONG_SPAN = "long span"
    THIRD_MOMENT_NEAR_ZERO = "third moment near zero"
    THIRD_MOMENT_NEGATIVE = "third moment negative"
    COLLINEAR_CONTROLS = "collinear controls"
    MANY_CONTROLS = "many controls"
    MANY_EFFECTS = "many effects"
    NOT_CONFIRMED = "not confirmed"
    GRID_TOO_COARSE = "grid too coarse"
    NOT_SCALED = "not scaled"
    NO_WEIGHT = "no weight"
    DISTORTED = "distorted"
    """The way in which the panel was put together makes the number wrong."""
    SIZE_THRESHOLD = "size threshold"

    # The sample cannot give the number.
    NOT_IDENTIFIED = "not identified"
    TOO_FEW_FIRMS = "too few firms"
    TOO_FEW_SURVIVORS = "too few survivors"
    TOO_FEW_YEARS = "too few years"
    TOO_SHORT = "too short"
    SINGULAR = "singular"
    NO_MAXIMUM = "no maximum"
    NO_VARIATION = "no variation"
    NO_YOUNG_FIRMS = "no young firms"
    NO_COHORT = "no cohort"
    NO_EXIT = "no exit"
    NO_MOMENTS = "no moments"
    NO_PROFILES = "no profiles"
    NOT_AVAILABLE = "not available"
    ENTRY_MAY_NOT_BE_BIRTH = "entry may not be birth"

    # The model has none.
    UNDEFINED = "undefined"
    NOT_DEFINED = "not defined"
    NO_EQUILIBRIUM_FOUND = "no equilibrium found"
    NO_STEADY_STATE = "no steady state"
    NO_GROWTH = "no growth"
    NO_START = "no start"
    NO_THRESHOLD = "no threshold"
    NO_SHARE = "no share"
    NO_ANSWER = "no answer"

    # None was sought, or may be shown.
    DOES_NOT_APPLY = "does not apply"
    NOT_ESTIMATED = "not estimated"
    NOT_FITTED = "not fitted"
    NOT_TESTED = "not tested"
    NOT_CALIBRATED = "not calibrated"
    NOT_GIVEN = "not given"
    NOT_PRINTED = "not printed"
    WITHHELD = "withheld"
    SUPPRESSED = "suppressed"

    def because(self, reason: str) -> str:
        return f"{self}: {reason}"

    def leads(self, status: str) -> bool:
        """Whether this label is the first fault in a stored status."""
        return label_of(status) == self


def joined(faults: Iterable[str | None]) -> str:
    """One status from the faults that were found."""
    return "; ".join(filter(None, faults)) or Status.OK.value


def label_of(status: str) -> str:
    return status.partition(":")[0]


def faults_in(status: str) -> list[tuple[str, str]]:
    """The label and the reason of each fault in a stored status. A study of a user's own may have further labels."""
    faults = [] if status == Status.OK else re.split(r"; (?=[a-z][a-z -]{2,30}: )", status)
    return [(label, reason) for label, _, reason in (fault.partition(": ") for fault in faults)]
