"""The paper's printed estimates, converted to this study's objects."""

from firmdyn.core.settings import Published
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS, SizeProcess


def printed(published: Published, panel: str, model: str, term: str) -> float:
    """One entry of Table 1."""
    return float(published["table_1"][panel][term][published["models"].index(model)])


def printed_process(published: Published, panel: str, model: str = "baseline") -> SizeProcess:
    return SizeProcess(**{name: printed(published, panel, model, name) for name in PARAMETERS})


def printed_economy(published: Published) -> Economy:
    return Economy(**published["table_2"])
