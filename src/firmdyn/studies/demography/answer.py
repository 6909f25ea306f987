"""The study's main facts for each group, in words."""

import math

import pandas as pd

from firmdyn.core.status import Status
from firmdyn.report.answer import Answer
from firmdyn.report.table import Cell
from firmdyn.studies.demography.exhibits._lookup import Facts


def _sentences(facts: Facts, group: str) -> list[str]:
    def value(name: str) -> float:
        return facts.at(group, "summary", name).value

    said, surviving = [], facts.at(group, "by_age", "survival", "5").value
    if not math.isnan(value("entry_rate") + value("exit_rate")):
        said.append(f"In a year, births are {value('entry_rate'):.1%} of the firms and exits {value('exit_rate'):.1%}.")
    elif not math.isnan(value("exit_rate")):
        said.append(f"In a year, exits are {value('exit_rate'):.1%} of the firms. No birth is dated.")
    if not math.isnan(surviving):
        said.append(f"Of the newborn firms, {surviving:.0%} survive five years.")
    gains, losses = value("job_creation_rate"), value("job_destruction_rate")
    if not math.isnan(gains + losses) and facts.has_jobs:
        said.append(f"In a year, {gains:.1%} of jobs are created and {losses:.1%} are destroyed.")
    elif not math.isnan(gains + losses):
        said.append(
            f"The size is {facts.size}, not employment. Firms gain {gains:.1%} of it in a year, and lose {losses:.1%}."
        )
    if not math.isnan(value("high_growth_share") + value("high_growth_job_share")):
        said.append(
            f"Firms of high growth are {value('high_growth_share'):.1%} of those with ten employees or more, and make "
            f"{value('high_growth_job_share'):.0%} of the jobs gained over three years."
        )
    if Status.ENTRY_MAY_NOT_BE_BIRTH in facts.at(group, "summary", "entry_rate").status:
        said.append("Take care: the entrants do not look newborn, so these may be no births.")
    if not said and Status.SUPPRESSED in facts.at(group, "summary", "exit_rate").status:
        return ["Disclosure control withholds the flows."]
    return said or ["No flows are known, as the panel has no two years in a row."]


def _numbers(facts: Facts, group: str) -> dict[str, Cell]:
    names = ["entry_rate", "exit_rate", "job_creation_rate", "job_destruction_rate"]
    cells = {name: facts.at(group, "summary", name) for name in [*names, "high_growth_share", "high_growth_job_share"]}
    cells["survival.5"] = facts.at(group, "by_age", "survival", "5")
    return {term: cell for term, cell in cells.items() if not math.isnan(cell.value)}


def answers(estimates: pd.DataFrame) -> list[Answer]:
    facts = Facts(estimates[(estimates["model"] == "summary") | (estimates["term"] == "survival.5")])
    return [
        Answer(group, " ".join(_sentences(facts, group)), measure=facts.size, further=_numbers(facts, group))
        for group in facts.groups
    ]
