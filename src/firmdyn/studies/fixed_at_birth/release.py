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
    require_same,
)
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.disclosure.rounding import significant
from firmdyn.disclosure.suppression import terms_of
from firmdyn.inference.estimates import KEY
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.yearly import as_yearly
from firmdyn.reading._panel_rows import rows_meeting
from firmdyn.report.context import Exhibits, Results
from firmdyn.report.table import Table
from firmdyn.studies.fixed_at_birth import sample as sampling
from firmdyn.studies.fixed_at_birth.exhibits._note import headline_rows
from firmdyn.studies.fixed_at_birth.exhibits.figures import headline_chart
from firmdyn.studies.fixed_at_birth.exhibits.headline import headline
from firmdyn.studies.fixed_at_birth.exhibits.lookup import leading, results_in
from firmdyn.studies.fixed_at_birth.exhibits.tables import PARAMETER_NAMES, sample_table
from firmdyn.studies.fixed_at_birth.method._comparisons import FORESEEN_PART, SHARE_PART
from firmdyn.studies.fixed_at_birth.method._firms import model_name
from firmdyn.studies.fixed_at_birth.method._following import measure_values
from firmdyn.studies.fixed_at_birth.method._observed_rows import CONTROL_COUNTS
from firmdyn.studies.fixed_at_birth.method._small_moments import small_moments
from firmdyn.studies.fixed_at_birth.method.moments import (
    COVARIANCE,
    IMPUTED,
    MAIN,
    NONE,
    PREDICTIONS,
    Facts,
    split_moments,
)
from firmdyn.studies.fixed_at_birth.method.terms import (
    _ADDED,
    _OBSERVED,
    _OBSERVED_PART,
    _WITH_CONTROLS,
    AT_BIRTH,
    FIRST_SEEN,
)
from firmdyn.studies.fixed_at_birth.settings import OLDEST, STUDY, Settings, chosen_measures

FACTS = {"headline_age", *(fact.name for fact in fields(Facts))}
_DESCRIBED = ("mean_size", "sd_log_size", "mean_first_size")
_OF_FIRST_GROWTH = ("first_growth_skew", "birth_noise")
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
_COUNTING_TERMS = ("firms_fitted", "firms_at_age", "zero_years", *CONTROL_COUNTS[1:])
_DIGITS, _MOST_POINTS = 4, 180


def _rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """Four significant digits of every number but the counts, which have their own rules."""
    frame, is_count = frame.copy(), terms_of(frame).isin(_COUNTING_TERMS)
    for name in frame.select_dtypes("float").columns.difference(["n_firms", "n_behind", "top_two_share"]):
        frame[name] = frame[name].where(is_count, frame[name].map(lambda value: significant(value, _DIGITS)))
    return frame


def _reduced(results: Results) -> dict[str, pd.DataFrame]:
    small = {**results, "moments": small_moments(results["moments"], results["estimates"])}
    return {name: frame if name == "dropped" else _rounded(frame) for name, frame in small.items()}


def _thinned(curve: pd.DataFrame) -> pd.DataFrame:
    """The fewest points, added one at a time, between which the roots of the deviances are nearly straight."""
    curve = curve.drop_duplicates("share").sort_values("share")
    share, roots = curve["share"].to_numpy(), np.sqrt(curve[["general", "all_processes", "deviance"]].to_numpy().T)
    kept = np.isin(np.arange(len(curve)), [0, len(curve) - 1, *roots.argmin(axis=1)])
    while kept.sum() < _MOST_POINTS:
        lines = np.array([np.interp(share, share[kept], root[kept]) for root in roots])
        misses = (np.abs(lines - roots) / np.maximum(roots / 3, 1) ** 2).max(axis=0)  # far from the peak, less matters
        if misses.max() < 0.02:
            break
        kept[misses.argmax()] = True
    return curve[kept]


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """Build the file that a config can name as `moments`, and that of the share's curves."""
    if (results["moments"]["moment"] == COVARIANCE).any():
        results = _reduced({"estimates": pd.DataFrame(columns=[*KEY, "estimate", "ci_low", "ci_high"]), **results})
    moments = results["moments"].copy()
    for name in ("n_firms", "freedom"):  # whatever the rules, because each age's count is so near the next
        moments[name] = (10 * (moments[name] / 10).round()).clip(lower=10).astype("Int64")
    moments = moments.astype(dict.fromkeys(["age", "earlier_age"], "Int64"))
    files = {"moments": moments.drop(columns=moments.filter(like="with.").isna().all().loc[lambda empty: empty].index)}
    if len(curves := results.get("share_curves", pd.DataFrame())):
        curves = pd.concat([_thinned(own) for _, own in curves.groupby(["group", "measure"], sort=False)])
        files["share_curves"] = curves.drop(columns="n_firms")
    return files


def _shortfalls(results: Results) -> Iterator[str]:
    if results["estimates"].empty:
        yield f"Nothing of {STUDY} passes the rules, so the release does not give the answer."
        return
    moments, facts = results["moments"], results["estimates"].query("term == 'headline_age'").dropna(subset="estimate")
    parts = {(part.group, part.measure): part for part in split_moments(moments, OLDEST)}
    had_none = set(moments.loc[moments["moment"] == NONE, ["group", "measure"]].itertuples(index=False, name=None))
    for group, measure, age in facts[["group", "model", "estimate"]].itertuples(index=False):
        part = parts.get((group, measure))
        ages = part.samples[MAIN].seen_ages() if part and part.samples else []
        if "." not in measure and (group, measure) not in had_none and max(ages, default=-1) < age:
            left = f"end at age {max(ages)}" if ages else "are suppressed"
            yield (
                f"The released moments of {measure} in the group {group} {left}, because the later ones rest on too "
                f"few firms or on one firm's sizes. They no longer give the answer at age {age:.0f}."
            )


def headline_only(results: Results) -> tuple[Exhibits, pd.DataFrame]:
    """The answer with its cautions, its share at the ages that are seen, and its sample."""
    estimates, ledger = results["estimates"], results["dropped"]
    result = leading(results_in(estimates))
    own = headline_rows(estimates)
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
    """The samples behind the covariances of each age with the earlier ones. The keys are "" and that age."""
    ages: dict[int, Sample]
    headline_age: int = 0


Samples = dict[tuple[str, str, str], GroupSamples]
"""The study's samples, keyed by group, measure and the name of the estimation sample."""


def _growth(panel_index: PanelIndex, measure: str) -> str:
    """Add to the index each row's size over the firm's previous one, and return the name of those values."""
    if (name := f"growth of {measure}") not in panel_index.derived:
        sizes = panel_index.values(measure)
        earlier = np.where(np.diff(panel_index.firm, prepend=-1) == 0, np.roll(sizes, 1), np.nan)
        panel_index.derived[name] = sizes / np.where(earlier > 0, earlier, np.nan)
    return name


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
        return Sample(label, panel_index.rows(by_firm.ravel(), chosen.ravel()), [measure], sums, in_logs=True)

    everyone = Basis([histories(name, used(whole, slice(None)), None)])
    found = {(group, measure, ""): GroupSamples(everyone, {}, {})}
    for kind, sample in own.items():
        label, chosen = f"{name}, {kind}", used(sample, sample.places)
        effects, fewest = dummies(sample.plain.cohort, *([] if sample.industry is None else [sample.industry]))
        basis = replace(everyone, rank=Rank.RESULT if kind == MAIN else Rank.CHECK, smallest_dummy=fewest)
        freedom = chosen.sum() - effects * chosen.any(axis=0).sum() - len(PARAMETER_NAMES)
        model = replace(basis, part=[histories(label, chosen, fitted(STUDY))], freedom=freedom)
        # The covariances show the variance of each age's growth too, which one firm's collapse can dominate. Only the
        # variance of first sizes is a plain sum, from which another could be subtracted.
        at_age = {
            age: Sample(
                f"{label}, age {age}",
                panel_index.rows(at[age], chosen[:, age]),
                [measure, _growth(panel_index, measure)] if age else [measure],
                None if age or kind != MAIN else LOGS,
                in_logs=True,
            )
            for age in range(len(ages))
        }
        steps = {("", age): replace(model, part=[*model.part, *list(at_age.values())[: age + 1]]) for age in at_age}
        found[group, measure, kind] = GroupSamples(model, steps, at_age)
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


def _description(group_samples: GroupSamples, term: str) -> Basis:
    """Means of sizes can be subtracted from the sums that other studies release."""
    first = [group_samples.ages[0]] if group_samples.ages else []
    used, in_logs = first if term == "mean_first_size" else group_samples.model.part, term == "sd_log_size"
    part = [replace(sample, sums=LOGS if in_logs else LEVELS, in_logs=in_logs) for sample in used]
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
        return _description(_sample(found, row["group"], measure, variant or MAIN), row["term"])
    if row["term"] in _OF_FIRST_GROWTH:
        return _at_age(_sample(found, row["group"], measure, variant or MAIN), 1)
    if row["term"].startswith(_AT_HEADLINE_AGE):
        return _at_age(group_samples, group_samples.headline_age)
    if row["term"].startswith(AT_ONE_AGE):
        return _at_age(group_samples, int(row["term"].rpartition(".")[2]))
    return group_samples.model


def _moment(found: Samples, row: Row) -> Basis | None:
    return _whole(found, row) if pd.isna(row["age"]) else _curve(found, row)


def _curve(found: Samples, row: Row) -> Basis:
    """An age's covariances come from regressions on all earlier ages, and so rest on their firms too."""
    group_samples = _sample(found, row["group"], row["measure"])
    return group_samples.steps.get(("", int(row["age"])), group_samples.model)


def _forecast_check(found: Samples, row: Row) -> Basis:
    return replace(_at_age(_sample(found, row["group"], row["measure"]), int(row["age"])), rank=Rank.FIGURE)


def _whole(found: Samples, row: Row) -> Basis:
    return found[row["group"], row["measure"], ""].model


RELEASE = Release(
    samples=samples,
    tables={
        "estimates": Aggregate(basis=_estimate, share_terms=["pooled_share"], count_terms=_COUNTING_TERMS),
        "moments": Aggregate(
            basis=_moment, rounded=["freedom"], share_terms=["pooled_share"], count_terms=_COUNTING_TERMS
        ),
        "share_curves": Aggregate(basis=lambda found, row: _sample(found, row["group"], row["measure"]).model),
        "curves": Aggregate(basis=_curve),
        "forecast_checks": Aggregate(basis=_forecast_check),
        "dropped": Aggregate(basis=_whole),
    },
    reduced=_reduced,
    shortfalls=lambda results: list(_shortfalls(results)),
    moment_files=moment_files,
    headline=headline_only,
)
AGGREGATES = tuple(RELEASE.tables)
