"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.disclosure.declaration import LEVELS, Aggregate, Basis, Rank, Release, Row, Run, Sample, fitted
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.disclosure.suppression import terms_of, values_of
from firmdyn.inference.estimates import OK
from firmdyn.report.context import Results
from firmdyn.studies.lentz_mortensen.method._griliches_regev import GRILICHES_REGEV
from firmdyn.studies.lentz_mortensen.method.curves import CURVES, Variables, variables
from firmdyn.studies.lentz_mortensen.method.moments import COMPONENTS, MOMENTS, STATISTICS, moment_dates
from firmdyn.studies.lentz_mortensen.method.targets import COVARIANCES
from firmdyn.studies.lentz_mortensen.sample import Cohort, build_sample
from firmdyn.studies.lentz_mortensen.settings import MEASURES, STUDY

PRODUCTIVITY, GROWTH = "value added over wages", "growth of value added"
_HIRING = "growth of employment"
VARIABLES = {
    **{"value_added": "value_added", "wage_bill": "wage_bill", "employment": "wage_bill", "workers": "employment"},
    **{"productivity": PRODUCTIVITY, "growth": GROWTH},
}
"""For each word in the name of a moment, the values that enter it."""
MEDIANS = [name for name in STATISTICS if name.startswith("median_")]
OF_LEAVERS = ("survivors", *COMPONENTS, *GRILICHES_REGEV)


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """Build the file that a config can name as `moments`. A suppressed moment's covariances are left out too.

    So is a moment whose standard error was suppressed, since its covariances would tell of the same few firms.
    """
    moments = results["moments"]
    is_fitted = moments["moment"].isin(MOMENTS) & moments["value"].notna() & (moments["status"] == OK)
    moments = moments[~(is_fitted & moments["std_error"].isna())].copy()
    for name in MOMENTS:
        has_it = moments["group"].isin(moments.loc[moments["moment"] == name, "group"])
        moments[f"cov.{name}"] = moments[f"cov.{name}"].where(has_it)
    for _, rows in moments[moments["moment"].isin(MOMENTS)].groupby("group"):
        matrix, errors = rows["cov." + rows["moment"]].to_numpy(), rows["std_error"].to_numpy()
        with np.errstate(invalid="ignore", divide="ignore"):
            correlation = matrix / np.outer(errors, errors)
        if np.isfinite(correlation).all() and np.linalg.eigvalsh(correlation)[0] < -1e-6:
            moments.loc[rows.index, COVARIANCES] = np.nan  # rounding has left no covariance, and the errors must do
    return {"moments": moments}


@dataclass(frozen=True)
class GroupSamples:
    """The samples behind one group's moments and estimates."""

    panel_index: PanelIndex
    name: str
    at: IntArray
    """The position of the panel's row for each date and firm, or -1 once the firm has exited."""
    variables: Variables
    _made: dict[tuple, Sample] = field(default_factory=dict)

    @property
    def register(self) -> PanelIndex:
        """The earlier name of `panel_index`."""
        return self.panel_index

    def whole(self) -> Sample:
        if () not in self._made:
            rows = np.unique(self.at[self.at >= 0])
            self._made[()] = Sample(self.name, self.panel_index.rows(rows), MEASURES, fitted(STUDY), by_year=True)
        return self._made[()]

    def sums(self, firms: str, measures: Sequence[str] = MEASURES, power: int = 1) -> Sample:
        """Return the sample for a sum over some of the cohort.

        `firms` is "first" or "last" for the firms of that year. It is "second" or "stayers" for the first year's firms
        that are also seen in the second or the last year, and "leavers" for those not seen in the last.
        """
        if (firms,) not in self._made:
            seen = self.at >= 0
            own = {"first": seen[0], "second": seen[1], "last": seen[3], "stayers": seen[3], "leavers": ~seen[3]}
            rows = self.panel_index.rows(self.at[3 if firms == "last" else 0], own[firms])
            self._made[(firms,)] = Sample(f"{self.name}, {firms}", rows, sums=None if firms == "second" else LEVELS)
        key = firms, tuple(measures), power
        return self._made.setdefault(key, replace(self._made[(firms,)], measures=measures, power=power))


def _group_samples(
    panel_index: PanelIndex, group: str, cohort: Cohort, firms: IntArray, dates: IntArray
) -> GroupSamples:
    at = np.where(cohort.value_added > 0, panel_index.row_at(firms, dates[:, None]), -1)
    with np.errstate(invalid="ignore", divide="ignore"):
        found = variables(
            cohort.value_added, cohort.adjusted_bill, cohort.wage[0], cohort.employment[0], cohort.wage[1]
        )
        ratios = cohort.value_added / cohort.wage_bill
    panel_index.derived[PRODUCTIVITY][at[at >= 0]], panel_index.derived[GROWTH][at[0]] = (
        ratios[at >= 0],
        found["growth"],
    )
    panel_index.derived[_HIRING][at[0]] = found["employment_growth"]
    return GroupSamples(panel_index, f"{STUDY}, {group}", at, found)


def samples(run: Run) -> dict[str, GroupSamples]:
    panel_index = run.register
    sample = build_sample(panel_index.frame, **run.settings.of_step("sample", run.seed))
    dates = sample.first_year + moment_dates(sample.years).astype(int)
    panel_index.derived.update({name: np.zeros(len(panel_index.frame)) for name in (PRODUCTIVITY, GROWTH, _HIRING)})
    return {
        group: _group_samples(panel_index, group, one, sample.firms[group], dates)
        for group, one in sample.cohorts.items()
    }


def _whole(found: dict[str, GroupSamples], row: Row) -> Basis:
    return Basis([found[row["group"]].whole()])


def _of_a_moment(group_samples: GroupSamples, name: str) -> list[Sample]:
    """Find the samples behind one moment.

    A mean is judged on the squares too, because its standard error reveals the standard deviation.
    """
    if name == "survivors":
        return [replace(group_samples.sums(firms), measures=[], sums=None) for firms in ("stayers", "leavers")]
    if name in (*COMPONENTS, *GRILICHES_REGEV):
        return [group_samples.sums(firms) for firms in ("first", "last", "stayers", "leavers")]
    if name == "wage":
        return [group_samples.sums("first")]
    if name not in STATISTICS and not name.startswith("cor."):
        return []
    firms = "last" if name.endswith(".last") else "second" if "_next" in name or "_change" in name else "first"
    values = sorted({value for word, value in VARIABLES.items() if word in name})
    return [group_samples.sums(firms), group_samples.sums(firms, values), group_samples.sums(firms, values, power=2)]


def _moment(found: dict[str, GroupSamples], row: Row) -> Basis:
    group_samples = found[row["group"]]
    if row.get("model", "data") != "data":
        return Basis([group_samples.whole()], freedom=group_samples.at.shape[1] - len(MOMENTS))
    name = row.get("term", row.get("moment"))
    part = _of_a_moment(group_samples, name)
    errors = [replace(part[-1], power=4)] if part and name.startswith(("sd_", "cor_")) else []
    return Basis([group_samples.whole()], part, rank=Rank.DESCRIPTION, errors=errors)


def _point(found: dict[str, GroupSamples], row: Row) -> Basis:
    """Find the samples behind a point of a density or a kernel regression.

    A regression uses the firms within twice the bandwidth. Its confidence band reveals a variance in levels, so it is
    judged on the squares too.
    """
    group_samples, (across, up) = found[row["group"]], CURVES[row["series"]]
    if row["model"] != "data":
        return Basis([group_samples.whole()])
    is_near = np.abs(group_samples.variables[across] - row["x"]) < row["bandwidth"] * (2 if up else 1)

    def sample(label: str, firms: np.ndarray, measures: Sequence[str] = MEASURES) -> Sample:
        rows = group_samples.panel_index.rows(group_samples.at[0], firms)
        return Sample(f"{group_samples.name}, {label} {row['x']:.3g}", rows, measures)

    stays, leavers = group_samples.at[1] >= 0, []
    if up == "survivor_growth":  # beside the curve for all firms, it shows how many of them leave
        is_near, leavers = is_near & stays, [sample("leavers near", is_near & ~stays, [])]
    near, values = sample("near", is_near), {**VARIABLES, "survivor_growth": GROWTH, "employment_growth": _HIRING}
    spread = [replace(near, measures=[values[up]], power=2)] if up else []
    return Basis([group_samples.whole()], [near, *spread, *leavers], rank=Rank.FIGURE)


def _stated(results: Results, frame: pd.DataFrame) -> pd.Series:
    """Return the fewest firms behind each supplied moment.

    The last year's moments use only the survivors. The growth decomposition also uses the firms that exited.
    """
    moments, term = results["moments"], terms_of(frame)
    survivors = frame["group"].map(
        values_of(moments).set_axis(moments["group"])[(moments["moment"] == "survivors").to_numpy()]
    )
    leavers = (frame["n_firms"] - survivors).where(lambda count: count > 0)
    is_data = frame.get("model", "data") == "data"
    return np.fmin(
        survivors.where(is_data & (term.str.endswith(".last") | term.isin(OF_LEAVERS))),
        leavers.where(is_data & term.isin(OF_LEAVERS)),
    )


_MOMENTS = Aggregate(
    basis=_moment,
    count_terms=["firms", "survivors"],
    share_terms=["faulty_share"],
    single_terms=MEDIANS,
    stated=_stated,
)
RELEASE = Release(
    samples=samples,
    tables={
        "estimates": _MOMENTS,
        "moments": _MOMENTS,
        "curves": Aggregate(basis=_point),
        "searches": Aggregate(is_modelled=True),
        "dropped": Aggregate(basis=_whole),
    },
    moment_files=moment_files,
    reference=(
        "Lentz, Rasmus, and Dale T. Mortensen. 2007. An Empirical Model of Growth Through Product Innovation. Working "
        "paper, revised 9 March. University of Wisconsin-Madison and Northwestern University."
    ),
)
AGGREGATES = tuple(RELEASE.tables)
