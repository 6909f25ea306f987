"""The names under which the study stores its estimates, and the words for them."""

from dataclasses import dataclass

from firmdyn.core.status import Status
from firmdyn.inference.estimates import SHARE


@dataclass(frozen=True)
class Terms:
    """Each takes an age after it. Without births they have names of their own, so that none passes for a birth's."""

    share: str
    floor: str
    survivors: str
    age: str
    """The heading for ages."""
    fixed: str
    """The heading for the share."""

    @property
    def foreseen(self) -> str:
        """Takes after it the last age whose size is known."""
        return self.floor.replace("floor", "foreseen")


AT_BIRTH = Terms(SHARE, "floor.", "survivor_share.", "Age", "Fixed at birth")
FIRST_SEEN = Terms(
    *("first_seen_share.", "first_seen_floor.", "first_seen_survivor_share."),
    *("Years since first seen", "Set when first seen"),
)
LASTING, PASSING, VARIANCE = "lasting_share.", "passing_share.", "variance."
_OBSERVED, _UNOBSERVED, _OBSERVED_PART = "observed_share.", "unobserved_share.", "observed_part."
_WITH_CONTROLS, _ADDED = "foreseen_with_controls.", "added_by_controls."
EXTRAPOLATED = Status.EXTRAPOLATED.because(
    "too few firms are seen at this age, so the share rests on the process alone"
)

CHECKS = {
    "with_last_years": "with last years",
    "without_last_years": "without last years",
    "without_last_two_years": "without the last two years",
    "without_last_three_years": "without the last three years",
    "with_zero_years": "with years of no employees counted as one worker",
    "no_survival_weights": "without the correction for small firms' shocks",
    "imputed_last_years": "with last years imputed",
    "no_industry_effects": "without industry effects",
    "constant_shocks": "with constant shocks",
    "early_cohorts": "for early cohorts",
    "late_cohorts": "for late cohorts",
}
PROCESSES = {
    "klette_raknerud": ("Klette and Raknerud (2001)", "a lasting difference at birth, permanent shocks, and noise"),
    "abbring_campbell": ("Abbring and Campbell (2003)", "birth and later shocks fade at one rate, and noise"),
    "huber_pfaffermayr": ("Huber and Pfaffermayr (2007)", "birth and later shocks fade at one rate, without noise"),
    "pugsley_sedlacek_sterk": (
        "Pugsley, Sedláček and Sterk (2017)",
        "a path fixed at birth, shocks of the same size at all ages, and noise",
    ),
}
"""For each paper's process that the general one nests, the paper and what it assumes."""
