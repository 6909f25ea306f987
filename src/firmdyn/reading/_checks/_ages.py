"""Dates that do not mean what their column says: ages and birth years at odds with time, and rows that are spells."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from firmdyn.core._findings import Caution, Finding, Weight
from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.core.errors import InputError
from firmdyn.reading._checks._looking import Histories, Verdicts, heading, place
from firmdyn.reading.columns._kinds import spell_ends
from firmdyn.reading.columns.suggestions import column_flag
from firmdyn.reading.columns.usual_names import hinted_names
from firmdyn.reading.source import Parsed, Source
from firmdyn.reading.values.dates import parse_periods
from firmdyn.reading.values.parsing import parse_numbers
from firmdyn.reading.values.suspect import ENOUGH_ROWS, FEWEST_VALUES, looks_like_a_persons_age

MATERIAL, NOTABLE = 0.2, 0.03
"""The shares of contradictory rows from which reading stops, and from which the answers have a caution."""
_MISDATED = "Firms then get wrong ages and births are lost or invented, which can move the share either way"
_PERSON = r"(?i)owner|manager|founder|ceo|director|worker|employee|head|operator|farmer|inhaber"


def _report(sample: Histories, name: str, finding: Finding, share: float, verdicts: Verdicts) -> None:
    if share > MATERIAL:
        verdicts.stop(place(sample.rows, name), finding)
    elif share > NOTABLE:
        verdicts.caution(finding)


def _disagreement(sample: Histories, ages: dict[str, FloatArray], verdicts: Verdicts) -> None:
    age, implied = ages["age"], ages["birth_year"]
    is_capped = (age == np.fmax.reduce(age)) & (implied > age) & (np.fmin.reduce(age) < age)
    known = np.count_nonzero(~np.isnan(age + implied))
    if known < FEWEST_VALUES or not (wrong := np.count_nonzero((np.abs(age - implied) > 1) & ~is_capped)):
        return
    persons = [name for name, values in ages.items() if looks_like_a_persons_age(values)]
    remedy = "Leave out the one that is not the firm's, with --column birth_year= or --column age="
    if len(persons) == 1:
        remedy = f"{heading(sample.rows, persons[0])!r} looks like a person's: leave it out with --column {persons[0]}="
    finding = Finding(
        "ages",
        f"the birth years in {heading(sample.rows, 'birth_year')!r} and the ages in {heading(sample.rows, 'age')!r} "
        "disagree",
        f"they differ by over a year in {wrong:,} of {known:,} rows{sample.among}",
        f"The birth years count, and may be the wrong ones. {_MISDATED}",
        remedy,
    )
    _report(sample, "birth_year", finding, wrong / known, verdicts)


def _drift(sample: Histories, name: str, age: FloatArray, verdicts: Verdicts) -> None:
    """Compare rows two years or more apart, so that a birthday just before or after a survey does no harm."""
    firm, year = sample.firm, sample.year
    is_last = np.r_[~sample.goes_on | (np.diff(year) > 0), True]
    firm, year, age = firm[is_last], year[is_last], age[is_last]
    passed, aged = year[2:] - year[:-2], age[2:] - age[:-2]
    is_reborn = (aged < passed) & (age[2:] <= passed) & (aged != 0)
    is_capped = (age[2:] == np.fmax.reduce(age)) & (np.fmin.reduce(age) < age[2:]) & (aged < passed)
    compared = (firm[2:] == firm[:-2]) & ~np.isnan(aged) & ~is_reborn & ~is_capped
    wrong = np.count_nonzero(compared & (np.abs(aged - passed) > 1))
    if (count := np.count_nonzero(compared)) < FEWEST_VALUES or not wrong:
        return
    theirs = heading(sample.rows, name)
    finding = Finding(
        "ages",
        f"the ages in {theirs!r} do not rise with the years" if name == "age" else f"firms change their {theirs!r}",
        f"age is over a year out of step with time in {wrong:,} of {count:,} comparisons within a firm{sample.among}",
        _MISDATED,
        f"Give {'ages in years at the date of each row' if name == 'age' else 'each firm one birth year'}, or leave "
        f"the column out with --column {name}=",
    )
    _report(sample, name, finding, wrong / count, verdicts)


def _implausible_births(sample: Histories, age: FloatArray, verdicts: Verdicts) -> None:
    theirs, firsts = heading(sample.rows, "birth_year"), age[np.r_[True, ~sample.goes_on]]
    remedy = "Name the founding year with --column birth_year=THEIRS, or leave it out with --column birth_year="
    known, early = np.count_nonzero(~np.isnan(firsts)), np.count_nonzero(firsts < 0)
    if looks_like_a_persons_age(firsts):
        gist = f"the birth years in {theirs!r} look like those of people"
        seen = f"none of {known:,} firms{sample.among} is under 15 when it is first seen"
        verdicts.caution(Finding("ages", gist, seen, "No firm is then seen from its birth", remedy))
    elif known >= FEWEST_VALUES and early > MATERIAL * known:
        gist = f"many firms are seen before their birth year in {theirs!r}"
        effect = "Those are not counted as births, and the others may be registrations of older firms"
        verdicts.caution(Finding("ages", gist, f"{early:,} of {known:,} firms{sample.among} are", effect, remedy))


def check_ages(sample: Histories, verdicts: Verdicts) -> bool:
    """Check ages and birth years against each other and against time, and return whether they can be relied on."""
    before = len(verdicts.stops)
    ages: dict[str, FloatArray] = {
        name: sample.numbers(name) for name in ("birth_year", "age") if name in sample.rows.numbers
    }
    if len(sample.year) < FEWEST_VALUES or not ages:
        return True
    if "birth_year" in ages:
        ages["birth_year"] = sample.year - ages["birth_year"]
    if len(ages) == 2:
        _disagreement(sample, ages, verdicts)
    name, age = max(ages.items(), key=lambda pair: not np.isnan(pair[1]).all())
    if len(verdicts.stops) == before:
        _drift(sample, name, age, verdicts)
    if len(verdicts.stops) == before and name == "birth_year":
        is_idle = np.all([~(np.abs(sample.numbers(size)) > 0) for size in sample.sizes], axis=0) & bool(sample.sizes)
        _implausible_births(sample, np.where(is_idle, np.nan, age), verdicts)
    return len(verdicts.stops) == before


def _first_values(
    source: Source, parsed: Parsed, data: BoolArray, headings: Collection[str], *, dates: bool = True
) -> Iterator[tuple[str, FloatArray]]:
    """Read unused columns in the file's first rows, as years or as numbers. Rows that are no data get NaN."""
    part = replace(source, most_rows=min(ENOUGH_ROWS, source.most_rows))
    for theirs, names, codes in part.other_columns(parsed, headings.__contains__):
        missing = source.reading.missing_texts()
        values = parse_periods(names, missing, part="year") if dates else parse_numbers(names, missing)
        yield theirs, np.where(data[: len(codes)], np.r_[values.numbers, np.nan][codes], np.nan)


def refuse_spells(source: Source, parsed: Parsed, data: BoolArray, verdicts: Verdicts) -> None:
    """Stop if the column of years holds only one end of spells that last for several years."""
    rows, dated = parsed.rows, parsed.columns["year"]
    if not verdicts.wants("spells") or not (headings := [one for one in parsed.unused if spell_ends([dated, one])]):
        return
    for theirs, other in _first_values(source, parsed, data, headings):
        known = np.flatnonzero((other > 1000) & (other < 3000))
        lengths = np.abs(other[known] - rows.numbers["year"][known])
        ends = len(np.unique(rows.codes["firm"][known] * 10_000.0 + other[known]))
        # Accounts may reach into a second year, and a firm's date of closing is the same in all its rows.
        if (long := np.count_nonzero(lengths > 1)) > 0.02 * len(known) and ends > 0.6 * len(known):
            finding = Finding(
                "spells",
                f"the rows seem to be spells between {dated!r} and {theirs!r}",
                f"{long:,} of {len(known):,} rows that were looked at reach over three years or more",
                "Read as single years, they would give false gaps and exits",
                "Write one row for each year of a spell, with a size only in the years in which it was measured",
            )
            verdicts.stop(place(rows, "year"), finding)
            raise InputError(verdicts.stops[-1])


def unused_births(source: Source, parsed: Parsed, data: BoolArray, verdicts: Verdicts) -> None:
    """Name an unused column that seems to date births, where first appearances have to stand for them."""
    rows, reading = parsed.rows, source.reading
    is_settled = reading.entry == "birth" or reading.births_from is not None
    if is_settled or rows.numbers.keys() & {"birth_year", "age"} or not verdicts.wants("unused_births"):
        return
    hints = {
        theirs: [*hinted_names(label), *hinted_names(theirs)][:1]
        for theirs, label in parsed.unused.items()
        if not re.search(_PERSON, f"{theirs} {label}")
    }
    for name in ("birth_year", "age"):
        headings = [theirs for theirs, hint in hints.items() if hint == [name]]
        for theirs, values in _first_values(source, parsed, data, headings, dates=name != "age"):
            ages = values if name == "age" else rows.numbers["year"][: len(values)] - values
            ages = ages[~np.isnan(ages)]
            if len(ages) and ((ages >= 0) & (ages < 500)).mean() > 0.5 and not looks_like_a_persons_age(ages):
                finding = Finding(
                    "unused_births",
                    f"the column {theirs!r} seems to date the firms' births, and is not used",
                    "",
                    "Where first appearances stand for births, older entrants count as newborn, which tends to raise "
                    "the share fixed at birth",
                    f"Use it with {column_flag(name, theirs)}, or say that it is no such date with --accept "
                    "unused_births",
                    Weight.CAUTION,
                )
                verdicts.notes.append(Caution(finding.without_counts))
                return
