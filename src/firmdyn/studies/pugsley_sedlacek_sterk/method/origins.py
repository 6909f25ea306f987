"""Where the study's results come from."""

from firmdyn.core.storage import Origin

PAPER_ORIGIN = Origin("published", "Tables 1 and 2 of Pugsley, Sedláček and Sterk, 2017, and the moments they imply")
ILLUSTRATION_ORIGIN = Origin("simulation", "the model alone, at parameters chosen for illustration")


def joint_origin(moments: Origin, profiles: Origin) -> Origin:
    """Describe the source of results that use both the autocovariances and the profiles of size and exit."""
    also = "" if profiles == moments else f"; size and exit by age from {profiles.description}"
    return Origin(moments.kind, moments.description + also)
