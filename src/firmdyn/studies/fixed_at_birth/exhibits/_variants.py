"""The main specification and its variants, side by side."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from firmdyn.report.figure import Chart, empty_chart, new_figure, plain
from firmdyn.report.table import Entry, Row, Table, no_table
from firmdyn.studies.fixed_at_birth.exhibits._group_figures import RANGES, _draw_groups, _parts
from firmdyn.studies.fixed_at_birth.exhibits._group_tables import _count
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading, results_in

NO_VARIANTS = "The setting `variants` names none."
LINES: dict[str, Callable[[Result], Entry]] = {
    "Size": lambda result: result.size,
    "Age counts from": lambda result: "birth" if result.from_birth else "first seen",
    "Age": lambda result: result.age,
    "Foreseen": lambda result: result.foreseen,
    "Fixed at age 0": lambda result: result.share,
    "Observed at age 0": lambda result: result.observed,
    "Last years": lambda result: "left out" if result.flag("part_years") else "kept",
    "Firms": lambda result: _count(result, "firms_fitted"),
    "Firms at that age": lambda result: _count(result, "firms_at_age"),
}


def _columns(estimates: pd.DataFrame) -> dict[str, dict[str, Result]]:
    """For each specification and measure, its heading and its result in each group. The main ones come first."""
    if "variant" not in estimates or not (is_variant := estimates["variant"].fillna("") != "").any():
        return {}
    main = results_in(estimates)
    found = [("main", result) for result in main] + [
        (row.variant, replace(main[0], group=row.group, measure=row.model, size=row.size_name, firms=row.n_firms))
        for row in estimates[is_variant].drop_duplicates(["group", "model"]).itertuples()
    ]
    columns: dict[tuple[str, str], dict[str, Result]] = {}
    for name, result in found:
        columns.setdefault((name, result.size), {})[result.group] = result
    measures = Counter(name for name, _ in columns)
    return {
        f"({number}) {name}" + (f", {size}" if measures[name] > 1 else ""): results
        for number, ((name, size), results) in enumerate(columns.items(), start=1)
    }


def variants_table(estimates: pd.DataFrame) -> Table:
    title, columns = "Specifications side by side", _columns(estimates)
    if not columns:
        return no_table(title, NO_VARIANTS)
    groups = list(dict.fromkeys(group for results in columns.values() for group in results))
    is_from_birth = all(result.from_birth for results in columns.values() for result in results.values())
    rows: list[Row] = []
    for group in groups:
        for line, entry_of in LINES.items():
            entries = {heading: entry_of(results[group]) for heading, results in columns.items() if group in results}
            if any(entry is not None for entry in entries.values()) and not (
                is_from_birth and line == "Age counts from"
            ):
                label = line.replace("age 0", "birth") if is_from_birth else line
                rows.append({**({"Group": group} if len(groups) > 1 else {}), "Result": label, **entries})
    note = "In brackets: 95% intervals. Where a share's interval is wider than 0.2, quote the interval alone."
    return Table(title, rows, [note])


def variants_chart(estimates: pd.DataFrame) -> Chart:
    title, lead = "Both parts of the answer in each specification", leading(results_in(estimates))
    shown = {heading: results[lead.group] for heading, results in _columns(estimates).items() if lead.group in results}
    if not shown:
        return empty_chart(title, NO_VARIANTS)
    figure, pair = new_figure(1, 2, height=1.5 + 0.25 * len(shown), sharey=True)
    for axes, (heading, cell_of) in zip(pair, _parts(lead).items(), strict=True):
        _draw_groups(axes, list(shown.values()), list(map(cell_of, shown.values())), heading, lead)
        axes.set_xlabel("Share of the variance")
    labels = [
        heading[:36] + ("" if result.age == lead.age else f", age {result.age}") for heading, result in shown.items()
    ]
    pair[0].set_yticks(range(len(shown)), list(map(plain, labels)))
    pair[0].set_ylim(len(shown) - 0.4, -0.6)
    return Chart(title, f"{RANGES} An open dot has a warning.", figure)
