"""The pass over a panel: for each group and measure, the moments of the main sample and of those for the checks."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import EstimationError, InputError, isolated
from firmdyn.core.status import Status
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import status_of
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import first_known, group_labels, positions_by
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import LEDGER, require_firms
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.fixed_at_birth.method import detect
from firmdyn.studies.fixed_at_birth.method.histories import Histories, scatter_of, score_variance, within_industries
from firmdyn.studies.fixed_at_birth.method.last_years import with_imputed_last_years
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter
from firmdyn.studies.fixed_at_birth.method.lives import Lives, SizesByYear, lives_of
from firmdyn.studies.fixed_at_birth.method.moments import FEWEST_AGES, IMPUTED, MAIN, Facts, Moments, as_frame
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted, unrestricted_covariance, usable_ages
from firmdyn.studies.fixed_at_birth.settings import STUDY, chosen_measures, lacks, sizes_to_read

Choice = bool | Literal["detect"]
THRESHOLD = Status.WITHHELD.because(
    "firms under some size seem to be missing from the file, so entry is no birth and exit no closure, and "
    "the share would be too low. If the smallest firms are all there, set `threshold: false`"
)


@dataclass(frozen=True)
class Rules:
    """The settings that shape a sample."""

    age: int = 10
    max_age: int = 15
    min_firms: int = 30
    min_cell: int = 5
    industry_effects: bool = True
    part_years: Choice = "detect"
    threshold: Choice = "detect"


@dataclass(frozen=True)
class Sample:
    """Firms, and the industries within which they are compared, if any."""

    plain: Histories
    industry: IntArray | None
    rules: Rules
    places: IntArray = field(default_factory=lambda: np.arange(0))
    """Each firm's number in the panel, if that is known."""

    def only(self, firms: BoolArray | IntArray) -> "Sample":
        industry = None if self.industry is None else self.industry[firms]
        return Sample(
            self.plain.only(firms), industry, self.rules, self.places[firms] if len(self.places) else self.places
        )

    def without_last_years(self) -> "Sample":
        return replace(self, plain=self.plain.without_last_years())

    def in_cells(self) -> tuple[Histories, int]:
        if self.industry is None:
            return self.plain, 0
        return within_industries(self.plain, self.industry, self.rules.min_cell)

    def scatter(self) -> Scatter:
        """Up to the oldest age that enough firms reach."""
        whole = scatter_of(self.in_cells()[0])
        return whole.up_to(usable_ages(whole, self.rules.min_firms))

    def unrestricted(self, scatter: Scatter) -> Unrestricted:
        covariance = unrestricted_covariance(scatter)
        return Unrestricted(scatter, covariance, score_variance(self.in_cells()[0], covariance))

    def dominance(self, ages: int) -> FloatArray:
        patterns, pattern = self.plain.patterns()

        def share(number: int, age: int) -> float:
            return top_two_share(np.exp(self.plain.sizes[(pattern == number) & (self.plain.ends > age), age]))

        return np.array([[share(number, age) for age in range(ages)] for number in range(len(patterns))])


def _birth_noise(sample: Sample) -> tuple[float, float]:
    """From the first ages alone, and without last years, whose noise would hide that of first years."""
    young = sample.without_last_years()
    scatter = young.scatter()
    ages = scatter.seen_ages()[:4]
    return detect.birth_noise(young.unrestricted(scatter.up_to(ages[-1] + 1))) if len(ages) == 4 else (np.nan, np.nan)


def _facts(sample: Sample, lives: Lives, measure: str, first_year: int, *, from_birth: bool) -> Facts:
    rules, cohort = sample.rules, sample.plain.cohort
    noise, error = _birth_noise(sample) if from_birth else (np.nan, np.nan)
    floor = detect.size_floor(sample.plain, in_workers=measure == "employment")
    found = {"part_years": detect.shows_part_years(noise, error), "threshold": floor.found}
    last = np.flatnonzero(lives.covered)[-1]
    # Both halves are to reach the age of the headline.
    old_enough = cohort[cohort + rules.age + 1 <= last]
    middle = np.median(old_enough if len(np.unique(old_enough)) > 1 else cohort)
    return Facts(
        from_birth=from_birth,
        late_start=lives.late_start,
        **{name: seen if getattr(rules, name) == "detect" else getattr(rules, name) for name, seen in found.items()},
        birth_noise=noise,
        lower_tail=floor.lower_tail,
        industry_effects=sample.industry is not None,
        pooled_share=sample.in_cells()[1] / len(cohort),
        bridged_years=int(np.count_nonzero(~lives.covered[cohort.min() : last])),
        first_cohort=first_year + cohort.min(),
        first_late_cohort=first_year + max(np.ceil(middle), cohort.min() + 1),
        last_year=first_year + last,
    )


def _samples(whole: Sample, facts: Facts, first_year: int) -> Iterator[tuple[str, Sample]]:
    main = whole.without_last_years() if facts.part_years else whole
    yield MAIN, main
    yield ("with_last_years", whole) if facts.part_years else ("without_last_years", whole.without_last_years())
    if main.industry is not None:
        yield "no_industry_effects", replace(main, industry=None)
    is_late = first_year + main.plain.cohort >= facts.first_late_cohort
    if is_late.any():
        yield "early_cohorts", main.only(~is_late)
        yield "late_cohorts", main.only(is_late)


def _measured(whole: Sample, about: Moments, first_year: int) -> Moments:
    """`about` with the moments of the main sample and of each check, or with the reason that there are none."""
    scatters = {}
    dominance = {}
    variance = about.score_variance
    for name, sample in _samples(whole, about.facts, first_year):
        scatter = sample.scatter()
        if name == MAIN and scatter.ages < 2:
            raise EstimationError(
                Status.TOO_FEW_FIRMS.because(
                    f"it needs over {whole.rules.min_firms} whose sizes differ within their cohort and "
                    "industry, and change from their first year to the next"
                )
            )
        if name == MAIN:
            variance = sample.unrestricted(scatter).score_variance
        if scatter.ages:
            scatters[name], dominance[name] = scatter, sample.dominance(scatter.ages)
    if about.facts.part_years:
        imputed = with_imputed_last_years(whole.in_cells()[0], scatters[MAIN].ages)
        scatters[IMPUTED] = imputed.up_to(usable_ages(imputed, whole.rules.min_firms))
        dominance[IMPUTED] = dominance["with_last_years"]
    return replace(about, samples=scatters, score_variance=variance, dominance=dominance)


def _sample_of(lives: Lives, firms: IntArray, industry: IntArray | None, rules: Rules) -> Sample:
    firms = firms[lives.histories.ends[firms] > 0]
    has_several = industry is not None and len(np.unique(industry[firms])) > 1
    everyone = np.arange(len(lives.histories.ends))
    return Sample(lives.histories, industry if has_several else None, rules, everyone).only(firms)


def _ages_reached(sample: Sample) -> int:
    return len(sample.scatter().seen_ages()) if len(sample.plain.ends) else 0


def _ledger(lives: Lives, firms: IntArray, moments: Moments) -> pd.DataFrame:
    left = {rule: rows[firms] for rule, rows in lives.rows_left.items()}
    histories = lives.histories
    running = np.c_[np.zeros(len(histories.covered), dtype=int), histories.covered.cumsum(axis=1)]

    def rows_before(ends: IntArray, ages: int) -> IntArray:
        return running[histories.cohort[firms], np.clip(ends, 0, ages)]

    ends = histories.ends[firms] - int(moments.facts.part_years)
    if moments.facts.part_years:
        left["Last years, which may be part years"] = rows_before(ends, histories.covered.shape[1])
    if MAIN in moments.samples:
        left["Ages that too few firms reach"] = rows_before(ends, moments.samples[MAIN].ages)
    totals = pd.DataFrame({"rule": left.keys(), "firms_left": map(np.count_nonzero, left.values())})
    totals["rows_left"] = [rows.sum() for rows in left.values()]
    dropped = {f"{unit}_dropped": -totals[f"{unit}_left"].diff().fillna(0).astype(int) for unit in ("firms", "rows")}
    return totals.assign(**dropped, group=moments.group, measure=moments.measure)[["group", "measure", *LEDGER]]


def _one_measure(
    rows: SizesByYear,
    measure: str,
    groups: Mapping[str, IntArray],
    industry: IntArray | None,
    first_year: int,
    rules: Rules,
) -> Iterator[tuple[Moments, pd.DataFrame]]:
    lives_from = cache(partial(lives_of, rows, rules.max_age))
    for group, firms in groups.items():
        sample, from_birth = _sample_of(lives_from(from_birth=True), firms, industry, rules), True
        if (reached := _ages_reached(sample)) < FEWEST_AGES:
            first_seen = _sample_of(lives_from(from_birth=False), firms, industry, rules)
            if reached < 2 or _ages_reached(first_seen) >= FEWEST_AGES:
                sample, from_birth = first_seen, False
        lives, first_sizes = lives_from(from_birth=from_birth), np.exp(sample.plain.sizes[:, 0])
        moments = Moments(group, measure, len(first_sizes), top_two_share=top_two_share(first_sizes))
        try:
            if not moments.firms:
                raise EstimationError(Status.TOO_FEW_FIRMS.because(f"none has {measure} above zero"))
            with isolated():
                moments = replace(moments, facts=_facts(sample, lives, measure, first_year, from_birth=from_birth))
                moments = _measured(sample, moments, first_year)
        except EstimationError as error:
            moments = replace(moments, reason=str(error))
        yield moments, _ledger(lives, firms, moments)


def firms_of(
    panel: pd.DataFrame, measure: str, facts: Mapping[str, Facts], by: str | None, rules: Rules
) -> Iterator[tuple[str, Sample, dict[str, Sample]]]:
    """For disclosure control, given each group's facts: its firms' whole histories, and its samples.

    The panel is yearly. The `places` of a sample are among those firms.
    """
    rows, groups, industry, first_year = _arranged(panel, by, rules)
    lives_from = cache(partial(lives_of, rows(measure), rules.max_age))
    for group, found in facts.items():
        whole = _sample_of(lives_from(from_birth=bool(found.from_birth)), groups[group], industry, rules)
        numbered = replace(whole, places=np.arange(len(whole.places)))
        yield group, whole, dict(_samples(numbered, found, first_year)) if len(whole.places) else {}


def _arranged(
    panel: pd.DataFrame, by: str | None, rules: Rules
) -> tuple[Callable[[str], SizesByYear], dict[str, IntArray], IntArray | None, int]:
    """A measure's rows, each group's firms, each firm's industry if it counts, and the first year."""
    first_year, birth = int(panel["year"].min()), life_histories(panel)["birth_year"].to_numpy()
    firm, year = firm_codes(panel).astype(np.int32), (panel["year"].to_numpy() - first_year).astype(np.int16)
    groups = positions_by(group_labels(panel, by)[np.diff(firm, prepend=-1) > 0])
    industry = None
    if rules.industry_effects and "industry" in panel:
        industry = pd.factorize(first_known(panel, "industry"), use_na_sentinel=False)[0]

    def rows(measure: str) -> SizesByYear:
        return SizesByYear(firm, year, panel[measure].to_numpy(dtype=np.float64), birth - first_year)

    return rows, groups, industry, first_year


def _file_has_threshold(rows: SizesByYear, measure: str) -> bool:
    """Judged on all births together, which a small group would not show."""
    young = lives_of(rows, 3, from_birth=True).histories
    return detect.size_floor(young.only(young.ends > 0), in_workers=measure == "employment").found


def _under_threshold(parts: list[Moments], *, in_whole_file: bool, withhold: bool) -> Iterator[Moments]:
    """A threshold in one size takes the same firms out of every other."""
    affected = {part.group for part in parts if in_whole_file or part.facts.threshold}
    for part in parts:
        if part.group in affected:
            part = replace(part, facts=replace(part.facts, threshold=1))
        is_withheld = withhold and part.facts.threshold and part.facts.from_birth
        yield replace(part, samples={}, reason=THRESHOLD) if is_withheld else part


def _under_verdict(part: Moments, entry: Entry) -> Moments:
    """The moments carry the verdict on entry, so that it still holds for an export of them."""
    if not part.facts.from_birth or entry.basis not in ("first appearance", "confirmed"):
        return part
    part = replace(part, facts=replace(part.facts, entry_confirmed=entry.basis == "confirmed"))
    return replace(part, samples={}, reason=status_of(entry)) if entry.doubt else part


def build_sample(
    panel: pd.DataFrame,
    entry: Entry | None = None,
    *,
    measures: Collection[str] | None = None,
    by: str | None = None,
    **settings: Any,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The moments, which hold no firm's row, and the ledger of what each rule dropped. `settings` are `Rules`.

    `entry` is the verdict on the panel's births, if it is at hand.
    """
    entry = entry or judge_entry(panel)
    panel, rules = as_yearly(panel), Rules(**settings)
    if not (measures := chosen_measures(panel.columns, measures)):
        raise InputError(f"{STUDY} needs {lacks(panel.columns)}. Name one with --column employment=THEIRS.")
    log_sizes(panel.head(0), measures)  # refuses a measure that the panel lacks
    if panel.empty:
        raise InputError(f"The sample for {STUDY} is empty: no firm has a whole year.")
    rows, groups, industry, first_year = _arranged(panel, by, rules)
    parts = [part for name in measures for part in _one_measure(rows(name), name, groups, industry, first_year, rules)]
    ledger = pd.concat([ledger for _, ledger in parts], ignore_index=True)
    require_firms(ledger[ledger["rule"].isin(ledger["rule"][:2])], STUDY)
    judged = sizes_to_read(panel.columns, measures) if rules.threshold == "detect" else []
    in_whole_file = any(_file_has_threshold(rows(name), name) for name in judged)
    withhold = entry.basis != "confirmed" or rules.threshold is True
    moments = _under_threshold([moments for moments, _ in parts], in_whole_file=in_whole_file, withhold=withhold)
    return pd.concat([as_frame(_under_verdict(part, entry)) for part in moments], ignore_index=True), ledger
