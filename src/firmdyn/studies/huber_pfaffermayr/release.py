"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from firmdyn.disclosure.declaration import (
    LOGS,
    Aggregate,
    Basis,
    Rank,
    Release,
    Row,
    Run,
    Sample,
    dummies,
    fitted,
    require_same,
)
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.panel.groups import EVERYONE, split_groups
from firmdyn.studies.huber_pfaffermayr.method.dates import dated_samples
from firmdyn.studies.huber_pfaffermayr.method.fit import DATED_MODELS, WITH_PERSISTENCE
from firmdyn.studies.huber_pfaffermayr.method.results import ONLY_GMM
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS
from firmdyn.studies.huber_pfaffermayr.sample import split_ages
from firmdyn.studies.huber_pfaffermayr.settings import CONTROLS, STUDY

MOMENTS = (
    "mean_initial",
    "mean_final",
    "mean_last",
    "var_",
    "third_",
    "skewness_initial",
    "skewness_final",
    "skewness_last",
)
"""The prefixes of the terms that are plain moments of log size, at least in a model without controls."""
ENDS = ("initial", "last")


@dataclass(frozen=True)
class Section:
    """The samples of a set of firms at their initial and their final size."""

    ends: list[Sample]
    sums: list[Sample]
    everyone: Sample
    limits: dict[bool, tuple[int, float]]
    """The degrees of freedom and the smallest dummy, without and with size classes."""
    change: Sample | None = None
    """The firms' last sizes over their initial ones."""

    @classmethod
    def of(cls, panel_index: PanelIndex, name: str, firms: pd.DataFrame, kind: str) -> "Section":
        rows = {end: firms[f"{end}_row"].to_numpy() for end in ENDS}
        ends = [
            Sample(
                f"{STUDY}, {name}, {end} sizes",
                panel_index.rows(own[own >= 0]),
                ["employment"],
                fitted(f"{kind}, {end}"),
                in_logs=True,
            )
            for end, own in rows.items()
        ]
        limits = {}
        for has_classes in (False, True):
            names = [*CONTROLS, "size_class"] if has_classes else CONTROLS
            count, fewest = dummies(*(firms[control] for control in names if control in firms))
            limits[has_classes] = min(end.rows.n_firms for end in ends) - count - len(PARAMETERS), fewest
        everyone = Sample(name, panel_index.rows(np.maximum(*rows.values())))
        first, last = (own[np.minimum(*rows.values()) >= 0] for own in rows.values())
        sizes, measure = panel_index.values("employment"), f"last size over initial size, {kind}"
        if measure not in panel_index.derived:
            panel_index.derived[measure] = np.zeros(len(sizes))
        panel_index.derived[measure][last] = sizes[last] / sizes[first]
        change = Sample(f"{STUDY}, {name}, growth", panel_index.rows(last), [measure], power=3, in_logs=True)
        return cls(ends, [replace(end, sums=LOGS) for end in ends], everyone, limits, change)


@dataclass
class Samples:
    whole: dict[str, list[Sample]] = field(default_factory=dict)
    """For each group, the samples that it depends on, widest first.

    An age group's list begins with the samples of the group that it is part of.
    """
    sections: dict[tuple[str, str], Section] = field(default_factory=dict)
    """Keyed by group and model. The model is "" unless it compares two fixed years."""
    pooled: dict[str, Section] = field(default_factory=dict)


def _at_two_dates(panel_index: PanelIndex, dates: pd.DataFrame) -> pd.DataFrame:
    start = int(dates["first_year"].iloc[0])
    years, employs = (start, start + int(dates["years"].iloc[0])), panel_index.values("employment") > 0
    rows = np.array([panel_index.ends(employs & (panel_index.year == year))[0] for year in years])
    rows = rows[:, (rows >= 0).any(axis=0)]
    require_same(
        np.log(np.where(rows[0] >= 0, panel_index.values("employment")[rows[0]], np.nan)), dates["initial"], STUDY
    )
    return dates.assign(initial_row=rows[0], last_row=rows[1])


def samples(run: Run) -> Samples:
    panel_index, sample, found = run.register, run.read("sample"), Samples()
    first, last = (
        rows[panel_index.numbers_of(sample["firm"])] for rows in panel_index.ends(panel_index.values("employment") > 0)
    )
    require_same(np.log(panel_index.values("employment")[first]), sample["initial"], STUDY)
    sample = sample.assign(initial_row=first, last_row=last)
    for group, rows in split_groups(sample):
        for name, firms in split_ages(rows, group):
            section = found.sections[name, ""] = Section.of(panel_index, name, firms, STUDY)
            found.whole[name] = [*found.whole.get(group, []), *section.ends]
    for name, firms in split_ages(sample):
        found.pooled[name] = Section.of(panel_index, f"{name}, pooled", firms, STUDY)
    if run.results["estimates"]["model"].isin(DATED_MODELS).any() and len(dates := run.read("dates")):
        for (name, model), firms in dated_samples(_at_two_dates(panel_index, dates)):
            found.sections[name, model] = Section.of(panel_index, f"{name}, {model}", firms, f"{STUDY}, {model}")
    return found


def _whole(found: Samples, row: Row) -> Basis | None:
    return Basis(found.whole[row["group"]]) if row["group"] in found.whole else None


def _higher_moments(section: Section, term: str) -> tuple[list[Sample], list[Sample]]:
    """Return the samples of higher powers that enter a term, and those that enter only its standard error.

    A test reveals the standard error. The persistence reveals the moments of the shocks, which are nearly the growth.
    """
    order = 3 if "third" in term or "skewness" in term else 2 if "var" in term else 1
    own = [replace(end, power=order) for end in section.sums if order > 2]
    errors = [replace(end, power=2 * order, sums=None) for end in section.ends if order > 1]
    if section.change and term.startswith(ONLY_GMM) and not term.startswith("wald_skewness_difference"):
        own.append(section.change)
        errors += [replace(section.change, power=2 * order)] if "shock" in term else []
    return ([*own, *errors], []) if term.startswith("wald_") else (own, errors)


def _estimate(found: Samples, row: Row) -> Basis | None:
    group, model = row["group"], row["model"]
    section = found.sections.get((group, model if model in DATED_MODELS else ""))
    if group not in found.whole or section is None:
        return _whole(found, row) if not row["n_firms"] else None
    is_sum = row["term"].startswith(MOMENTS)
    part = [*section.ends, *section.sums] if is_sum else section.ends
    higher, errors = _higher_moments(section, row["term"])
    rank = Rank.DESCRIPTION if is_sum else Rank.RESULT
    basis = Basis(found.whole[group], [*part, *higher], [section.everyone.rows], rank, errors=errors)
    freedom, fewest = section.limits[model in WITH_PERSISTENCE]
    return basis if model == "data" else replace(basis, freedom=freedom, smallest_dummy=fewest)


def _density(found: Samples, row: Row) -> Basis:
    """Find the samples behind a point of a density.

    A density pools the groups of `by`, so it must not reveal the firms that those groups leave out.
    """
    own, everyone = found.pooled[row["group"]], found.pooled[EVERYONE]
    return Basis([], [*everyone.ends, *own.ends, *own.sums], rank=Rank.FIGURE)


RELEASE = Release(
    samples=samples,
    tables={
        "estimates": Aggregate(basis=_estimate),
        "densities": Aggregate(basis=_density, is_smoothed=True, counts=["group_firms"]),
        "controls": Aggregate(is_modelled=True),
        "dropped": Aggregate(basis=_whole),
    },
    reference=(
        "Huber, Peter, and Michael Pfaffermayr. 2007. The Anatomy of the Firm Size Distribution: The Evolution of its "
        "Variance and Skewness. WIFO Working Papers, No. 295. Austrian Institute of Economic Research."
    ),
)
AGGREGATES = tuple(RELEASE.tables)
