"""The paper's printed parameters, standard errors and moments, converted to this study's objects."""

import numpy as np

from firmdyn.core.settings import Published
from firmdyn.core.status import Status
from firmdyn.core.storage import Origin, Sourced
from firmdyn.inference.estimates import OK
from firmdyn.studies.lentz_mortensen.method.moments import STATISTICS
from firmdyn.studies.lentz_mortensen.method.observed import tables_of
from firmdyn.studies.lentz_mortensen.method.targets import Target
from firmdyn.studies.lentz_mortensen.model import Parameters

PAPER_ORIGIN = Origin("published", "Lentz and Mortensen, 2007; what needs firms is simulated from its estimates")
NO_WEIGHT = Status.NO_WEIGHT.because("the paper prints no standard errors for this industry's moments")


def printed_terms(published: Published, group: str) -> dict[str, float]:
    """A group's table of parameters and its growth decomposition, with the misprints corrected."""
    tables = published["groups"][group]
    terms = {term: float(pair[0]) for part in ("parameters", "growth") for term, pair in tables[part].items()}
    mended = {term: fix["corrected"] for term, fix in tables["corrections"].items()}
    return terms | mended | {"interest_rate": published["interest_rate"]}


def printed_errors(published: Published, group: str) -> dict[str, float]:
    """The printed standard errors, except those of misprinted estimates."""
    tables = published["groups"][group]
    pairs = {**tables["parameters"], **tables["growth"]}
    return {term: pair[1] for term, pair in pairs.items() if len(pair) > 1 and term not in tables["corrections"]}


def printed_parameters(published: Published, group: str = "all") -> Parameters:
    return Parameters.from_terms(printed_terms(published, group))


def printed_target(published: Published, group: str) -> Target:
    tables = published["groups"][group]
    rows = [tables["moments"][name] for name in STATISTICS]
    values, errors = np.array([[row[0], row[2] if len(row) > 2 else np.nan] for row in rows]).T
    status, wage = OK if np.isfinite(errors).all() else NO_WEIGHT, tables["parameters"]["wage"][0]
    return Target(group, tables["firms"], published["years"], wage, values, errors, status=status)


def observe_paper(published: Published) -> dict[str, Sourced]:
    return tables_of([printed_target(published, group) for group in published["groups"]], PAPER_ORIGIN)
