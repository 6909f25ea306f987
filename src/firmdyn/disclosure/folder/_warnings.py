"""The data check's warnings, in the form in which they may leave the office."""

from pathlib import Path

from firmdyn.core.plan import Plan
from firmdyn.overview.first_answer import warnings_of
from firmdyn.panel._inputs import read_entry


def _released(warnings: list[str], entry: Path) -> list[str]:
    findings = read_entry(entry).findings if warnings and entry.is_file() else ()
    without_counts = {str(finding): finding.without_counts for finding in findings}
    return [without_counts.get(warning, warning) for warning in warnings]


def with_warnings_for_release(plan: Plan, results: Path) -> Plan:
    """Give each data check its warnings, less the counts of the checks of how the panel was put together.

    The other warnings hold only years, the names of columns, and shares or medians of twenty firms or more.
    """
    parts = [
        part.model_copy(
            update={"warnings": _released(warnings_of(part, results), results / part.dataset / "entry.parquet")}
        )
        for part in plan.parts
    ]
    return plan.model_copy(update={"parts": parts})
