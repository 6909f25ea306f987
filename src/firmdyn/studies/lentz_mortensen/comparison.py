"""The paper's derived numbers beside ours, from its printed parameters and moments."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from firmdyn.arrays import FloatArray
from firmdyn.inference.seeds import stream
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.comparison import Comparison, compare, comparisons_frame
from firmdyn.report.table import Cells
from firmdyn.settings import Published
from firmdyn.studies.lentz_mortensen.counterfactuals import TITLES, counterfactual_laws, growth_by_panel
from firmdyn.studies.lentz_mortensen.evaluate import Panels, moments_by_panel, plan_panels
from firmdyn.studies.lentz_mortensen.labels import COMPONENT_LABELS, label
from firmdyn.studies.lentz_mortensen.law import Law, panel_keys
from firmdyn.studies.lentz_mortensen.lookup import PROFILE, REFITTED
from firmdyn.studies.lentz_mortensen.model import GIVEN, Parameters
from firmdyn.studies.lentz_mortensen.moments import COMPONENTS, LABELS, STATISTICS
from firmdyn.studies.lentz_mortensen.printed import printed_errors, printed_parameters, printed_terms
from firmdyn.studies.lentz_mortensen.settings import STUDY
from firmdyn.studies.lentz_mortensen.steady_state import solve

FEWEST_PANELS, HALF_DIGIT = 250, 0.00005
ROUNDING = "Half the last printed digit, plus what the same rounding of each printed parameter can do to the number."
MONTE_CARLO = "Three Monte Carlo errors of the difference between two simulations, plus half the last printed digit."
SAMPLING = "One of the paper's standard errors at its own elasticity: the two estimates weigh the moments differently."
EXTRA_YEAR = "It agrees if every year after the first is given one year of growth too many."
LEVEL = (
    "The paper's value added and wage bills are {:.1%} above what its parameters imply, for a reason that is unknown. "
    "Scaled by that, with one year of growth too many after the first year, it agrees."
)
OTHER_WEIGHT = (
    "The estimators differ: the paper does not print the moments' covariance, so ours has a diagonal weight. Whether "
    "that is the whole reason is unknown."
)


class _ExtraYear(Law):
    """Used only to explain differences: the paper's simulation appears to count growth from the year before."""

    def levels(self, dates: FloatArray) -> FloatArray:
        return super().levels(dates + (dates > 0))


def _rounding(published: Published, group: str) -> dict[str, float]:
    """For each term, the furthest that the rounding of the parameters can move it, to first order."""
    terms, given = printed_terms(published, group), printed_parameters(published, group)
    centre = pd.Series(solve(given).terms())
    reach = 0 * centre
    for name, value in given.terms().items():
        # A scale that prints as zero has a creation rate that prints as zero, which leaves it no room.
        if name not in GIVEN and value:
            mended = name in published["groups"][group]["corrections"]
            half = HALF_DIGIT / math.log(2) ** (1 / given.step_shape) if mended else HALF_DIGIT
            reach += (
                pd.Series(solve(Parameters.from_terms(terms | {name: terms[name] + half})).terms()) - centre
            ).abs()
    return dict(reach + HALF_DIGIT)


def steady_state_rows(published: Published, group: str) -> Iterator[Comparison]:
    """Tables 3 and 6, or an industry's two. A misprinted scale is compared with the one that its median implies."""
    tables, given = published["groups"][group], printed_parameters(published, group)
    ours, reach = solve(given).terms(), _rounding(published, group)
    for term, (printed, *_) in {**tables["parameters"], **tables["growth"]}.items():
        exhibit = f"table_{tables['tables']['growth' if term in tables['growth'] else 'parameters']}"
        judge = partial(compare, exhibit, label(term), printed, tolerance=reach[term], because=ROUNDING, digits=4)
        if fix := tables["corrections"].get(term):
            median = tables["parameters"][term.replace("step_scale", "median_step")][0]
            scale = (median - 1) / math.log(2) ** (1 / given.step_shape)
            why = "The printed scale contradicts the median, the mean log step and the profit rate below it."
            yield judge(scale, corrected=fix["corrected"], reason=why)
        elif term not in given.terms():
            yield judge(ours[term])
    if group == EVERYONE:
        share, tolerance = "research_share", 0.0005 + reach["research_share"]
        yield compare("text", label(share), published[share], ours[share], tolerance=tolerance, because=ROUNDING)


class _Simulated:
    """One law's statistics by panel, as the model gives them and with a year of growth too many."""

    def __init__(self, law: Law, names: Sequence[str], run: Callable[[Law], FloatArray], their_panels: int) -> None:
        self.rows = pd.DataFrame(run(law), columns=list(names))
        late = _ExtraYear(**{name: getattr(law, name) for name in law.__dataclass_fields__})
        self.late = pd.DataFrame(run(late), columns=list(names)).mean()
        self.error = self.rows.std() * math.sqrt(1 / len(self.rows) + 1 / their_panels)

    def compare(self, exhibit: str, what: str, name: str, theirs: float, digits: int, level: float = 1) -> Comparison:
        """A reason is given only where the calculation that it describes closes the gap."""
        tolerance, reason = 3 * self.error[name] + 0.5 * 10**-digits, ""
        is_level = re.match(r"(mean|median|sd)_(value_added|wage_bill)", name)
        if is_level and abs(level * self.late[name] - theirs) <= tolerance:
            reason = LEVEL.format(level - 1)
        elif abs(self.late[name] - theirs) <= tolerance:
            reason = EXTRA_YEAR
        ours = self.rows[name].mean()
        return compare(
            exhibit, what, theirs, ours, tolerance=tolerance, because=MONTE_CARLO, digits=digits, reason=reason
        )


def simulated_rows(published: Published, group: str, panels: Panels, seed: int, threads: int) -> Iterator[Comparison]:
    """Table 4 or an industry's own; for all firms also Table 5 and the counterfactuals of the text."""
    tables, state = published["groups"][group], solve(printed_parameters(published, group))

    def moments_of(law: Law) -> _Simulated:
        return _Simulated(law, STATISTICS, lambda one: moments_by_panel(one, panels, threads), published["panels"])

    fitted, first = moments_of(Law.of(state)), "mean_value_added.first"
    level = tables["moments"][first][1] / fitted.rows[first].mean()
    for name in STATISTICS:
        exhibit, theirs = f"table_{tables['tables']['moments']}", tables["moments"][name][1]
        yield fitted.compare(exhibit, LABELS[name], name, theirs, 3, level)
    if group != EVERYONE:
        return

    laws, keys = counterfactual_laws(state), panel_keys(stream(seed, STUDY, "comparison", "entrants"), len(panels.keys))
    columns = {"Point estimate": Law.of(state)} | {f"Counterfactual {n}": law for n, law in enumerate(laws.values(), 1)}
    for column, (title, law) in enumerate(list(columns.items())[:4]):
        growth = _Simulated(law, COMPONENTS, lambda one: growth_by_panel(state, one, panels, keys), published["panels"])
        for name, row in published["table_5"]["with_entry"].items():
            yield growth.compare("table_5", f"{COMPONENT_LABELS[name]}, with entry: {title}", name, row[column], 4)
        if column == 0:
            name = "divisia_growth"
            yield growth.compare("text", COMPONENT_LABELS[name], name, published[name], 4)
    variants = {name: moments_of(laws[name]) for name in dict.fromkeys(row["variant"] for row in published["text"])}
    for row in published["text"]:
        what = f"Section {row['section']}, {TITLES[row['variant']].lower()}: {LABELS[row['term']]}"
        yield variants[row["variant"]].compare("text", what, row["term"], row["value"], row["digits"], level)


def refitted_rows(published: Published, estimates: pd.DataFrame) -> Iterator[Comparison]:
    """Table 6 from the printed moments: the paper prints no parameters for its other elasticities."""
    cells, errors = Cells(estimates), printed_errors(published, EVERYONE)
    own = {term: printed_terms(published, EVERYONE)[term] for term in next(iter(published["table_6"].values()))}
    columns = {f"{PROFILE}{at:g}": (f"at an elasticity of {at:g}", row) for at, row in published["table_6"].items()}
    for model, (where, row) in ({REFITTED: ("with the elasticity free", own)} | columns).items():
        for term, theirs in row.items():
            if (EVERYONE, model, term) in cells and not math.isnan(ours := cells.plain(EVERYONE, model, term).value):
                what = f"{label(term)}, estimated from the printed moments {where}"
                yield compare(
                    "table_6",
                    what,
                    theirs,
                    ours,
                    tolerance=errors[term],
                    because=SAMPLING,
                    digits=4,
                    reason=OTHER_WEIGHT,
                )


def comparisons(
    estimates: pd.DataFrame, published: Published, *, panels: int, seed: int, threads: int = 1
) -> pd.DataFrame:
    rows: list[Comparison] = []
    for group, tables in published["groups"].items():
        rng = stream(seed, STUDY, "comparison", group)
        design = plan_panels(rng, max(panels, FEWEST_PANELS), tables["firms"], published["years"])
        rows += [*steady_state_rows(published, group), *simulated_rows(published, group, design, seed, threads)]
    rows += refitted_rows(published, estimates)
    place = [int(row.exhibit.partition("_")[2] or 99) for row in rows]
    return comparisons_frame(rows[index] for index in np.argsort(place, kind="stable"))
