"""What the tests of groups and of cohorts say, in sentences."""

import math

from firmdyn.report._ranges import p_in_words
from firmdyn.studies.fixed_at_birth.exhibits.lookup import LEVEL, Result
from firmdyn.studies.fixed_at_birth.method._comparisons import FORESEEN_PART, SHARE_PART, Part


def parts_in_words(pooled: Result) -> dict[Part, str]:
    return {FORESEEN_PART: "what can be foreseen", SHARE_PART: f"the share {pooled.terms.fixed.lower()}"}


def comparison_sentences(pooled: Result) -> list[str]:
    """`pooled` is the result for all firms."""
    said = []
    for part, words in parts_in_words(pooled).items():
        if not math.isnan(p_value := pooled.value(f"{part.equal}.p_value")):
            groups = f"{pooled.value(f'{part.equal}.df') + 1:.0f} groups"
            verdict = f"The {groups} differ" if p_value < LEVEL else f"The data do not tell the {groups} apart"
            said.append(f"{verdict} in {words} ({p_in_words(p_value)}).")
    for part, words in parts_in_words(pooled).items():
        if not math.isnan((slope := pooled.cell(part.trend)).value):
            change = f"{1000 * slope.ci_low:+.0f} to {1000 * slope.ci_high:+.0f} percentage points"
            p_words = p_in_words(pooled.value(f"{part.trend}.p_value"))
            said.append(f"With each decade of birth, {words} changes by {change} (95% interval; {p_words}).")
    return said
