"""Where the results that use no data come from."""

from firmdyn.storage import Origin

PAPER_ORIGIN = Origin("published", "Tables 1 and 2 of Pugsley, Sedláček and Sterk, 2017, and the moments they imply")
ILLUSTRATION_ORIGIN = Origin("simulation", "the model alone, at parameters chosen for illustration")
