"""The tests between registers, and the warnings on what makes registers less than comparable."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from firmdyn._comparing._register import Answer, Register
from firmdyn.core.status import Status, faults_in
from firmdyn.inference.estimates import NORMAL_975, Estimate
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.method._comparisons import (
    FORESEEN_PART,
    MOST_IN_PAIRS,
    SHARE_PART,
    GroupAnswer,
    comparison_rows,
)
from firmdyn.studies.fixed_at_birth.method._curve import CRITICAL, Curve
from firmdyn.studies.fixed_at_birth.method._equality import parabola

MODEL = "comparison"
NARROWEST = 5e-5
"""The least distance from an estimate to the end of its interval, which rounding can bring to zero."""


def _has_interval(cell: Cell) -> bool:
    return math.isfinite(cell.value + cell.ci_low + cell.ci_high)


def _through_interval(cell: Cell) -> Curve:
    """Two half parabolas, which meet at the estimate and have the critical deviance at the ends of its interval."""
    below, above = max(cell.value - cell.ci_low, NARROWEST), max(cell.ci_high - cell.value, NARROWEST)
    return Curve(cell.value + 5 * np.array([-below, 0, above]), 25 * CRITICAL * np.array([1.0, 0, 1]))


def _share_curve(answer: Answer) -> Curve | None:
    return (answer.curve or _through_interval(answer.share)) if _has_interval(answer.share) else None


def _foreseen_curve(answer: Answer) -> Curve | None:
    cell = answer.foreseen
    error = cell.std_error if cell.std_error > 0 else (cell.ci_high - cell.ci_low) / (2 * NORMAL_975)
    return parabola(cell.value, error) if error > 0 and math.isfinite(cell.value) else None


def tested_rows(registers: Sequence[Register]) -> Iterator[Estimate]:
    """Each register's two parts, then the tests of equality and the differences, as a run with `by` names them."""
    answers = {one.name: one.answer for one in registers if one.answer}
    for part, term, curve_of in ((FORESEEN_PART, "foreseen", _foreseen_curve), (SHARE_PART, "share", _share_curve)):
        compared = []
        for name, answer in answers.items():
            cell = getattr(answer, term)
            numbers = (cell.value, cell.std_error, cell.ci_low, cell.ci_high)
            if math.isnan(cell.value) and cell.status == Status.OK:
                continue
            yield (row := Estimate(name, MODEL, term, *numbers, answer.firms, cell.status))
            if curve := curve_of(answer):
                compared.append(GroupAnswer(row, curve))
        pooled = Estimate(EVERYONE, MODEL, "", n_firms=sum(one.row.n_firms for one in compared))
        if len(compared) > 1:
            yield from comparison_rows(compared, part, pooled)
        else:
            status = Status.NOT_TESTED.because("fewer than two registers have an estimate")
            yield Estimate(EVERYONE, MODEL, f"{part.equal}.p_value", status=status)


def _unlike(what: str, values: Mapping[str, str], effect: str = "") -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for name, value in values.items():
        names.setdefault(value, []).append(name)
    if len(names) > 1:
        listed = "; ".join(f"{value} ({', '.join(own)})" for value, own in names.items())
        yield f"The registers differ in {what}: {listed}. {effect}".strip()


def _of_definitions(answers: Mapping[str, Answer]) -> Iterator[str]:
    effect = "The tests then compare different things, and a difference may be due to this alone."
    ages = {name: f"age {one.age}" for name, one in answers.items()}
    yield from _unlike("the age of the answer", ages, f"{effect} Run each with the same `age`.")
    yield from _unlike("the measure of size", {name: one.measure for name, one in answers.items()}, effect)
    if len({one.measure for one in answers.values()}) == 1:
        yield from _unlike("their word for the measure", {name: one.size for name, one in answers.items()})
    starts = {name: "from birth" if one.from_birth else "from when first seen" for name, one in answers.items()}
    yield from _unlike("how firms are followed", starts, effect)
    known = {name: f"up to age {one.known_age}" for name, one in answers.items() if one.known_age is not None}
    yield from _unlike("the sizes from which later size is foreseen", known, effect)
    for what in dict.fromkeys(what for one in answers.values() for what in one.treatment):
        yield from _unlike(what, {name: one.treatment[what] for name, one in answers.items() if one.treatment})


def _of_one(register: Register) -> Iterator[str]:
    name, answer = register.name, register.answer
    if register.origin.kind == "simulation":
        yield f"{name} is a simulation, not real firms."
    for status in dict.fromkeys(cell.status for cell in register.facts.cells.values() if cell.status != Status.OK):
        yield f"The demography of {name} has a caution ({status})."
    if answer is None:
        yield f"{name} has neither part of the answer, so only its demography is shown."
        return
    if answer.group != EVERYONE:
        yield f"{name} has no answer for all its firms, so that of its group {answer.group} is shown."
    faults = dict.fromkeys(fault for cell in (answer.share, answer.foreseen) for fault in faults_in(cell.status))
    for label, reason in faults:
        ending = " Its differences from the others may be due to that alone." if label == Status.DISTORTED else ""
        yield f"The answer of {name} has the status {label}{f': {reason}' if reason else ''}.{ending}"
    if not answer.treatment:
        yield f"The release of {name} does not say how its data were treated, so that could not be compared."
    if _foreseen_curve(answer) is None:
        yield f"The release of {name} does not say what can be foreseen, so it is left out of that test."
    elif not answer.foreseen.std_error > 0:
        yield f"For {name}, the standard error of what can be foreseen is approximated from its interval."
    if _share_curve(answer) is None:
        yield f"The release of {name} has no share with an interval, so it is left out of the test of shares."
    elif answer.curve is None:
        yield (
            f"The release of {name} has no likelihood curve. It is approximated by two half parabolas through the "
            "share and its interval, so the test and the differences of shares are approximate."
        )


def warnings_on(registers: Sequence[Register]) -> list[str]:
    answers = {one.name: one.answer for one in registers if one.answer}
    said = list(_of_definitions(answers))
    described = {one.name: one.facts for one in registers if one.facts.cells}
    sizes = {name: facts.measure for name, facts in described.items()}
    said += _unlike("the size behind job creation and destruction", sizes)
    if set(sizes.values()) - {"employment"} and len(set(sizes.values())) == 1:
        said.append(f"Job creation and destruction are gains and losses of {next(iter(sizes.values()))}.")
    weights = {name: "used" if facts.is_weighted else "none" for name, facts in described.items()}
    said += _unlike("the sampling weights of their demography", weights)
    said += [
        f"{first} and {second} have the same answer, and seem to be the same firms. The tests need different firms."
        for (first, one), (second, other) in combinations(answers.items(), 2)
        if (one.firms, one.share.value) == (other.firms, other.share.value)
    ]
    if len(answers) > MOST_IN_PAIRS:
        said.append(f"Only the {MOST_IN_PAIRS} largest registers are compared in pairs.")
    return [*said, *(warning for register in registers for warning in _of_one(register))]
