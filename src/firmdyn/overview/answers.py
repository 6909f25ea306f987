"""The methods' answers for one data set, side by side."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from firmdyn.core.registry import contract
from firmdyn.core.status import faults_in, label_of
from firmdyn.core.storage import SHORT_KINDS, Origin
from firmdyn.inference.estimates import OK
from firmdyn.overview.common_scale import Subplot, scale_figure
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._ranges import in_brief
from firmdyn.report.answer import Answer, main_answer
from firmdyn.report.figure import Chart, empty_chart
from firmdyn.report.table import Cell, Row, Table

TITLE = "The share of the variance of log size that was fixed at birth"


@dataclass(frozen=True)
class Finding:
    """What one study says of one data set."""

    study: str
    origin: Origin
    answers: Sequence[Answer]
    main: Answer
    cautions: Mapping[str, int]
    """For the label of each status, the number of estimates that have it."""

    @classmethod
    def of(
        cls, name: str, estimates: pd.DataFrame, origin: Origin, settings: Mapping[str, Any] | None = None
    ) -> "Finding":
        """Collect a study's finding from its estimates. `settings` holds the study's settings that are not defaults."""
        study = contract(name)
        measure = getattr(study.settings(**settings or {}), "measure", "")
        answers = [replace(x, measure=x.measure or measure) for x in study.load(study.answers)(estimates)]
        labels = Counter(label for status in estimates["status"] for label, _ in faults_in(status))
        return cls(name, origin, answers, main_answer(answers, estimates), dict(labels.most_common()))

    @property
    def paper(self) -> str:
        return contract(self.study).paper

    @property
    def assumes(self) -> str:
        return contract(self.study).assumes

    @property
    def scope(self) -> str:
        """Say which firms the main answer describes, unless it describes all firms."""
        groups = len({answer.group for answer in self.answers})
        others = f", the largest of {groups}" if groups > 1 else ""
        return "" if self.main.group == EVERYONE else f"group {self.main.group}{others}"

    def shares_by_measure(self) -> dict[str, Mapping[int, Cell]]:
        """Return the shares fixed at birth for each measure of size, in the group of the main answer."""
        return {x.measure: x.shares for x in self.answers if x.group == self.main.group and x.shares}


def _pair(first: Finding, second: Finding) -> tuple[str, bool]:
    """A sentence on two methods' shares, and whether they agree."""
    both = f"{first.paper[0].upper()}{first.paper[1:]} and {second.paper}"
    by_measure = first.shares_by_measure(), second.shares_by_measure()
    measure = next((name for name in by_measure[0] if name in by_measure[1]), None)
    if measure is None:
        return f"{both} describe different measures of size, so they are not compared.", True
    ours, theirs = (shares[measure] for shares in by_measure)
    if not (ages := sorted(ours.keys() & theirs.keys())):
        return f"{both} give the share at different ages.", False
    age = max(ages, key=lambda age: abs(ours[age].value - theirs[age].value))
    gap = f"The widest gap is {in_brief(ours[age])} against {in_brief(theirs[age])}, at age {age}."
    judged = [age for age in ages if not math.isnan(ours[age].ci_low + theirs[age].ci_low)]
    apart = [age for age in judged if ours[age].ci_low > theirs[age].ci_high or theirs[age].ci_low > ours[age].ci_high]
    if not judged:
        return f"{both} cannot be judged, for want of an interval. {gap}", False
    if apart:
        return f"{both} disagree: their intervals are apart at {len(apart)} of {len(judged)} ages. {gap}", False
    return f"{both} agree: their intervals overlap at every age. {gap}", True


def disagreements(findings: Sequence[Finding]) -> list[str]:
    """Say, for each pair of methods that give a share fixed at birth, whether they agree.

    The assumptions of the methods that disagree follow.
    """
    if any(finding.origin.kind == "published" for finding in findings):
        return ["Each paper's numbers describe its own firms, so they are not compared."] if len(findings) > 1 else []
    implying = [finding for finding in findings if finding.main.shares]
    if len(implying) < 2 and len(findings) > 1:
        who = f"Only {implying[0].paper}" if implying else "No method"
        return [f"{who} gives the share fixed at birth here, so the methods cannot be compared on that scale."]
    pairs = [(pair, *_pair(*pair)) for pair in itertools.combinations(implying, 2)]
    at_odds = {finding.paper: finding.assumes for pair, _, agree in pairs if not agree for finding in pair}
    assumptions = [f"Assumed by {paper}: {text[0].lower()}{text[1:]}" for paper, text in at_odds.items()]
    return [sentence for _, sentence, _ in pairs] + assumptions


def common_scale(datasets: Mapping[str, Sequence[Finding]]) -> Chart:
    panels = [
        Subplot(
            f"{name}\n({', '.join(filter(None, [measure.replace('_', ' '), SHORT_KINDS[findings[0].origin.kind]]))})",
            {x.study: shares for x in findings if (shares := x.shares_by_measure().get(measure))},
        )
        for name, findings in datasets.items()
        for measure in dict.fromkeys(measure for finding in findings for measure in finding.shares_by_measure())
    ]
    if not panels:
        return empty_chart(TITLE, "No method gives this share here. It needs firms that are seen while young.")
    caption = (
        "Near 100% firms are born different, and near 0% they become different. Bands are 95% intervals, and firmdyn's "
        "own estimator has no line where its band is wider than 20 points. A panel holds one measure of size, and each "
        "method's largest group. The birth year's lasting shock counts as fixed at birth."
    )
    for name, finding in ((name, finding) for name, findings in datasets.items() for finding in findings):
        if labels := sorted({label_of(share.status) for share in finding.main.shares.values()} - {OK}):
            caption += f" Take care with {finding.paper} on {name}: {', '.join(labels)}."
    return Chart(TITLE, caption, scale_figure(panels))


def answers_table(datasets: Mapping[str, Sequence[Finding]]) -> Table:
    rows: list[Row] = [
        {
            "Data set": name,
            "Data": SHORT_KINDS[finding.origin.kind],
            "Method": finding.paper,
            "Group": x.group,
            "Answer": x.sentence,
        }
        for name, findings in datasets.items()
        for finding in findings
        for x in finding.answers
    ]
    return Table("Born different, or become different?", rows)
