"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.core.columns import SIZES
from firmdyn.disclosure.declaration import (
    LEVELS,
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
    products,
    require_same,
)
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.inference.estimates import KEY
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.yearly import as_yearly
from firmdyn.reading._panel_rows import rows_meeting
from firmdyn.report.context import Exhibits, Results
from firmdyn.report.table import Table
from firmdyn.studies.fixed_at_birth import sample as sampling
from firmdyn.studies.fixed_at_birth.exhibits.figures import headline_chart
from firmdyn.studies.fixed_at_birth.exhibits.headline import headline
from firmdyn.studies.fixed_at_birth.exhibits.lookup import leading, results_in
from firmdyn.studies.fixed_at_birth.exhibits.tables import PARAMETER_NAMES, sample_table
from firmdyn.studies.fixed_at_birth.method._comparisons import FORESEEN_PART, SHARE_PART
from firmdyn.studies.fixed_at_birth.method._firms import measure_values, model_name
from firmdyn.studies.fixed_at_birth.method._observed_rows import CONTROL_COUNTS, OBSERVED_KINDS
from firmdyn.studies.fixed_at_birth.method.moments import COVARIANCE, FOURTH, IMPUTED, MAIN, PREDICTIONS, Facts
from firmdyn.studies.fixed_at_birth.method.terms import (
    _ADDED,
    _OBSERVED,
    _OBSERVED_PART,
    _WITH_CONTROLS,
    AT_BIRTH,
    FIRST_SEEN,
)
from firmdyn.studies.fixed_at_birth.settings import STUDY, Settings, chosen_measures

FACTS = {"headline_age", *(fact.name for fact in fields(Facts))}
_DESCRIBED = ("mean_size", "sd_log_size", "mean_first_size")
_KEPT_INSIDE = ("without_last_two_years", "without_last_three_years", "with_zero_years", "no_survival_weights")
"""These checks' moments differ too little from those of the main sample to leave beside them."""
_AT_HEADLINE_AGE = (
    AT_BIRTH.foreseen,
    FIRST_SEEN.foreseen,
    *PREDICTIONS,
    "firms_at_age",
    _WITH_CONTROLS,
    _ADDED,
    _OBSERVED_PART,
)
AT_ONE_AGE = (AT_BIRTH.floor, AT_BIRTH.survivors, FIRST_SEEN.floor, FIRST_SEEN.survivors, _OBSERVED)


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """Build the file that a config can name as `moments`."""
    moments = results["moments"][~results["moments"]["sample"].isin(_KEPT_INSIDE)]
    is_whole = (moments["freedom"].dropna() % 1 == 0).all()  # It is not under weights or controls.
    moments = moments.astype(dict.fromkeys(["age", "earlier_age", *(["freedom"] if is_whole else [])], "Int64"))
    return {"moments": moments.drop(columns=moments.filter(like="with.").isna().all().loc[lambda empty: empty].index)}


def headline_only(results: Results) -> tuple[Exhibits, pd.DataFrame]:
    """The answer with its cautions, its share at the ages that are seen, and its sample."""
    estimates, ledger = results["estimates"], results["dropped"]
    result = leading(results_in(estimates))
    terms = [f"{result.terms.share}{age}" for age in {*result.seen_ages(), result.age}]
    terms += [f"{result.terms.foreseen}{age}" for age in range(result.age)]
    own = estimates[(estimates["group"] == result.group) & (estimates["model"] == result.measure)]
    own = own.loc[own["term"].isin(terms), [*KEY, "estimate", "ci_low", "ci_high", "n_firms", "status"]]
    answer = headline(estimates)
    lines = [*filter(None, [answer.foreseen_sentence]), answer.sentence, answer.basis]
    lines += [f"{caution.text} {caution.remedy}" for caution in answer.cautions]
    said = Table("Born different, or become different?", [{"Answer": line} for line in lines])
    if len(ledger):
        ledger = ledger[(ledger["group"] == result.group) & (ledger["measure"] == result.measure)]
    return ({"summary": said, "sample": sample_table(ledger)}, {"share": headline_chart(estimates)}), own


@dataclass(frozen=True)
class GroupSamples:
    """The samples behind the numbers of one group and measure, for the main estimate or for one check."""

    model: Basis
    steps: dict[tuple[str, int], Basis]
    """The samples behind the covariances, keyed by the ages that the file lacks and by the age reached."""
    ages: dict[int, Sample]
    headline_age: int = 0


Samples = dict[tuple[str, str, str], GroupSamples]
"""The study's samples, keyed by group, measure and the name of the estimation sample."""


def _has_singletons(own: sampling.Sample) -> bool:
    """Whether at some age a firm is the only one left in its cell of cohort and industry."""
    cell, ages = own.in_cells()[0].cell, range(own.plain.sizes.shape[1])
    return any((np.bincount(cell[own.plain.ends > age]) == 1).any() for age in ages)


def _steps(
    panel_index: PanelIndex,
    own: sampling.Sample,
    at: IntArray,
    name: str,
    measure: str,
    *,
    is_main: bool,
    has_singletons: bool,
) -> Iterator[tuple[tuple[str, int], list[Sample]]]:
    """Yield the samples behind the covariances at each age.

    The firms that reach an age contribute covariances at all ages up to it, so each age also depends on the earlier
    ages' samples. A firm that is alone in its cell contributes nothing, so the sums for two ages can differ by fewer
    firms than exit between them.
    """
    cell, (patterns, pattern) = own.in_cells()[0].cell, own.plain.patterns()
    within = f"{LOGS} within cohorts" + ("" if own.industry is None else " and industries")
    for number, seen in enumerate(patterns):
        unseen, earlier = " ".join(map(str, np.flatnonzero(~seen))), []
        for age in np.flatnonzero(seen).tolist():
            alive, label = (pattern == number) & (own.plain.ends > age), f"{name}, firms that reach age {age}"
            everyone, in_company = np.zeros((2, at.shape[1]), dtype=bool)
            everyone[own.places[alive]] = True
            first, now = panel_index.rows(at[0], everyone), panel_index.rows(at[age], everyone)
            if has_singletons:
                in_company[own.places[alive]] = np.bincount(cell[alive])[cell[alive]] > 1
                adding = panel_index.rows(at[0], in_company)
                earlier.append(Sample(f"{label}, not alone in their cell", adding, [measure], within))
            earlier += [
                Sample(f"{label}, at the first", first, [measure], LOGS),
                Sample(f"{label}, at that age", now, [measure], LOGS),
            ]
            pairs = [Sample(label, now, [measure], products(age, other)) for other in range(age) if is_main]
            yield (unseen, age), [*earlier, *pairs]


def _group_samples(
    panel_index: PanelIndex,
    group: str,
    measure: str,
    whole: sampling.Sample,
    own: dict[str, sampling.Sample],
    first_year: int,
) -> Samples:
    """The `places` of `whole` are firms of the index, and its cohorts count from `first_year`."""
    ages = np.arange(whole.plain.sizes.shape[1])
    by_firm = panel_index.row_at(whole.places[:, None], first_year + whole.plain.cohort[:, None] + ages)
    at, name = np.ascontiguousarray(by_firm.T), f"{STUDY}, {group}, {measure}"
    require_same(np.log(panel_index.values(measure)[at[0]]), whole.plain.sizes[:, 0], STUDY)

    def used(sample: sampling.Sample, places: IntArray | slice) -> np.ndarray:
        chosen = np.zeros(by_firm.shape, dtype=bool)
        chosen[places] = (ages < sample.plain.ends[:, None]) & sample.plain.covered[sample.plain.cohort]
        return chosen

    def histories(label: str, chosen: np.ndarray, sums: str | None) -> Sample:
        return Sample(label, panel_index.rows(by_firm.ravel(), chosen.ravel()), [measure], sums, by_year=True)

    everyone = Basis([histories(name, used(whole, slice(None)), None)])
    found = {(group, measure, ""): GroupSamples(everyone, {}, {})}
    has_singletons = any(map(_has_singletons, own.values()))
    for kind, sample in own.items():
        label, chosen = f"{name}, {kind}", used(sample, sample.places)
        effects, fewest = dummies(sample.plain.cohort, *([] if sample.industry is None else [sample.industry]))
        basis = replace(everyone, rank=Rank.RESULT if kind == MAIN else Rank.CHECK, smallest_dummy=fewest)
        freedom = chosen.sum() - effects * chosen.any(axis=0).sum() - len(PARAMETER_NAMES)
        steps = _steps(panel_index, sample, at, label, measure, is_main=kind == MAIN, has_singletons=has_singletons)
        found[group, measure, kind] = GroupSamples(
            replace(basis, part=[histories(label, chosen, fitted(STUDY))], freedom=freedom),
            {key: replace(basis, part=part) for key, part in steps},
            {
                age: Sample(f"{label}, age {age}", panel_index.rows(at[age], chosen[:, age]), [measure])
                for age in range(len(ages))
            },
        )
    if "with_last_years" in own:
        found[group, measure, IMPUTED] = found[group, measure, "with_last_years"]
    return found


def _specification(run: Run, settings: Settings, frame: pd.DataFrame, stated: pd.DataFrame, only_main: bool) -> Samples:
    """The samples of the main specification or of a variant. `stated` has its facts by group, measure and term."""
    index, given = run.register, settings.of_step("sample", run.seed)
    rules = sampling.Rules(**{field.name: given[field.name] for field in fields(sampling.Rules)})
    numbers = index.numbers_of(frame["firm"].iloc[run_starts(firm_codes(frame))])
    found: Samples = {}
    for measure in chosen_measures(frame.columns, settings.measures):
        name = model_name(measure)
        if measure not in SIZES:
            index.derived[name] = measure_values(index.frame, measure)
        values = {
            str(group): dict(zip(own["term"], own["estimate"], strict=True))
            for group, own in stated[stated["measure"] == name].groupby("group")
        }
        facts = {
            group: Facts(**{x: own[x] for x in FACTS - {"headline_age"} if x in own}) for group, own in values.items()
        }
        for group, whole, own in sampling.firms_of(frame, measure, facts, settings.by, rules):
            # A group without a sample has no facts of its own.
            has_sample = "firms_fitted" in values[group] or "first_cohort" in values[group]
            own = {kind: one for kind, one in own.items() if has_sample and (kind == MAIN or not only_main)}
            whole = replace(whole, places=numbers[whole.places])
            behind = _group_samples(index, group, name, whole, own, int(frame["year"].min()))
            found |= {key: replace(one, headline_age=int(values[group]["headline_age"])) for key, one in behind.items()}
    return found


def samples(run: Run) -> Samples:
    estimates = run.results["estimates"]
    measure, variant = (estimates["model"].str.partition(".")[place] for place in (0, 2))
    stated = estimates.assign(measure=measure)
    found = _specification(run, run.settings, run.register.frame, stated[variant == ""], only_main=False)
    for name in run.settings.variants:
        frame, where = run.register.frame, [condition.text for condition in run.settings._conditions(name)]
        if where:
            frame = as_yearly(run.register.panel[rows_meeting(run.register.panel, where)].reset_index(drop=True))
        own = _specification(run, run.settings._variant(name), frame, stated[variant == name], only_main=True)
        # A variant's main sample comes after its whole group, and so takes the place of that under the one key.
        for (group, size, _), one in own.items():
            found[group, size, name] = replace(one, model=replace(one.model, rank=Rank.CHECK))
    return found


def _sample(found: Samples, group: str, measure: str, name: str = MAIN) -> GroupSamples:
    """Look up the samples of an estimate. A variant that only restricts the size process uses the main sample."""
    return next(found[group, measure, one] for one in (name, MAIN, "") if (group, measure, one) in found)


def _at_age(group_samples: GroupSamples, age: int) -> Basis:
    return replace(
        group_samples.model,
        part=[*group_samples.model.part, *([group_samples.ages[age]] if group_samples.ages else [])],
    )


def _description(group_samples: GroupSamples) -> Basis:
    """Means of sizes can be subtracted from the sums that other studies release."""
    used = [*group_samples.model.part, *([group_samples.ages[0]] if group_samples.ages else [])]
    part = [replace(sample, sums=kind) for sample in used for kind in (LOGS, LEVELS)]
    return replace(group_samples.model, part=part, rank=Rank.DESCRIPTION)


def _estimate(found: Samples, row: Row) -> Basis:
    measure, _, variant = row["model"].partition(".")
    group_samples = _sample(found, row["group"], measure, variant or ("" if row["term"] in FACTS else MAIN))
    for difference in (SHARE_PART.difference, FORESEEN_PART.difference):
        if row["term"].startswith(difference):
            other = _sample(found, row["term"].removeprefix(difference), measure)
            both = [_at_age(one, one.headline_age) for one in (other, group_samples)]
            return replace(both[1], whole=[*both[0].whole, *both[1].whole], part=[*both[0].part, *both[1].part])
    if row["term"] in _DESCRIBED:
        return _description(_sample(found, row["group"], measure))
    if row["term"].startswith(_AT_HEADLINE_AGE):
        return _at_age(group_samples, group_samples.headline_age)
    if row["term"].startswith(AT_ONE_AGE):
        return _at_age(group_samples, int(row["term"].rpartition(".")[2]))
    return group_samples.model


def _moment(found: Samples, row: Row) -> Basis | None:
    group_samples = _sample(found, row["group"], row["measure"], row["sample"])
    if row["moment"] in _DESCRIBED:
        return _description(group_samples)
    if row["moment"] == COVARIANCE:
        return group_samples.steps.get((row["unseen"], int(row["age"])))
    return (
        _at_age(group_samples, int(row["age"]))
        if row["moment"] in (FOURTH, *PREDICTIONS, *OBSERVED_KINDS)
        else _whole(found, row)
    )


def _curve(found: Samples, row: Row) -> Basis:
    return _at_age(_sample(found, row["group"], row["measure"]), int(row["age"]))


def _whole(found: Samples, row: Row) -> Basis:
    return found[row["group"], row["measure"], ""].model


def _leavers(results: Results, moments: pd.DataFrame) -> pd.Series:
    """Count the firms that exit between successive ages. The difference of two ages' covariances reveals theirs."""
    key = ["group", "measure", "sample", "unseen"]
    steps = moments[moments["moment"] == COVARIANCE].drop_duplicates([*key, "age"]).sort_values("age")
    leavers = steps[[*key, "age"]].assign(moment=COVARIANCE, leavers=-steps.groupby(key)["n_firms"].diff())
    found = moments[[*key, "age", "moment"]].merge(leavers, how="left")["leavers"]
    return found.where(found > 0)


RELEASE = Release(
    samples=samples,
    tables={
        "estimates": Aggregate(
            basis=_estimate, share_terms=["pooled_share"], count_terms=["firms_fitted", "firms_at_age", "zero_years"]
        ),
        "moments": Aggregate(
            basis=_moment,
            rounded=["freedom"],
            share_terms=["pooled_share"],
            count_terms=["zero_years", *CONTROL_COUNTS[1:]],
            stated=_leavers,
        ),
        "share_curves": Aggregate(basis=lambda found, row: _sample(found, row["group"], row["measure"]).model),
        "curves": Aggregate(basis=_curve),
        "forecast_checks": Aggregate(basis=lambda found, row: replace(_curve(found, row), rank=Rank.FIGURE)),
        "dropped": Aggregate(basis=_whole),
    },
    moment_files=moment_files,
    headline=headline_only,
)
AGGREGATES = tuple(RELEASE.tables)
