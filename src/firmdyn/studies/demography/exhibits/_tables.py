"""The study's tables."""

import math
from collections.abc import Mapping, Sequence

from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Entry, Row, Table, no_table
from firmdyn.studies.demography.exhibits._lookup import Facts
from firmdyn.studies.demography.method._families import HORIZONS

RATES = "A rate is a flow over the mean of this year's stock and last year's, as a fraction."
SUMMARY = {
    "Firms": "firms",
    "Mean size": "mean_size",
    "Median size": "median_size",
    "Standard deviation of log size": "sd_log_size",
    "Entry rate": "entry_rate",
    "Exit rate": "exit_rate",
    "Job creation rate": "job_creation_rate",
    "Job destruction rate": "job_destruction_rate",
    "Share of firms with high growth": "high_growth_share",
    "Share of births that become gazelles": "gazelles_among_births",
    "Mean size at birth": "size_at_birth",
    "Mean size at birth of gazelles": "gazelles_size_at_birth",
}
FIRMS = {
    **{"Firms": "firms", "Births": "births", "Re-entries": "re_entries", "Entries by change": "entries_by_change"},
    **{"Other entries": "other_entries", "Exits": "exits", "Gaps": "gaps", "Exits by change": "exits_by_change"},
}
JOBS = {
    **{"Jobs": "jobs", "Births": "jobs_of_births", "Growing firms": "jobs_of_growing", "Exits": "jobs_of_exits"},
    **{"Shrinking firms": "jobs_of_shrinking", "Re-entries": "jobs_of_re_entries", "Gaps": "jobs_of_gaps"},
    **{"Entries by change": "jobs_of_entries_by_change", "Other entries": "jobs_of_other_entries"},
    **{"Exits by change": "jobs_of_exits_by_change", "Size missing, net": "jobs_of_size_missing"},
}
JOB_RATES = {
    **{"Job creation": "job_creation", "Job destruction": "job_destruction"},
    **{"Job creation rate": "job_creation_rate", "Job destruction rate": "job_destruction_rate"},
    **{"Net rate": "net_job_creation_rate", "Reallocation rate": "reallocation_rate"},
    "Excess reallocation rate": "excess_reallocation_rate",
}
SIZES = {
    "Mean size": "mean_size",
    "10th percentile": "size_p10",
    "Median": "median_size",
    "90th percentile": "size_p90",
}
CLASSES = {
    **{"SD of log size": "sd_log_size", "Exit rate": "exit_rate", "Survivors' growth": "growth"},
    **{"Share of firms": "firm_share", "Share of jobs": "job_share", "Share of job creation": "job_creation_share"},
}
GAZELLES = {
    **{"High growth": "high_growth", "Their share of firms": "high_growth_share"},
    **{"Their share of job creation": "high_growth_job_share", "Gazelles": "gazelles"},
    **{"Gazelles' share of firms": "gazelles_share", "Gazelles' share of job creation": "gazelles_job_share"},
}
COHORTS = {
    **{"Mean size at birth": "size_at_birth", "Share that become gazelles": "gazelles_among_births"},
    **{"Their mean size at birth": "gazelles_size_at_birth", "Their share of jobs at age 5": "gazelles_jobs_at_five"},
    "Share that ever have high growth": "high_growth_among_births",
    "Mean size at birth of those": "high_growth_size_at_birth",
}
NO_EMPLOYMENT = "High growth is defined by employment over three years, which the panel does not give."


def _with_group(facts: Facts, group: str, row: Row) -> Row:
    return {**({"Group": group} if len(facts.groups) > 1 else {}), **row}


def _by_place(facts: Facts, title: str, model: str, heading: str, columns: Mapping[str, str], *notes: str) -> Table:
    """A row for each year or class at which the first column has one. A column that is zero throughout is left out."""
    rows = [
        _with_group(
            facts,
            group,
            {heading: place, **{facts.worded(name): facts.at(group, model, x, place) for name, x in columns.items()}},
        )
        for group in facts.groups
        for place in facts.places(group, model, next(iter(columns.values())))
    ]
    if not rows:
        return no_table(
            facts.worded(title), NO_EMPLOYMENT if columns in (GAZELLES, COHORTS) else "No year has these flows."
        )
    rare = [name for name in columns if "change" in name or name.startswith(("Other", "Size missing"))]
    empty = [name for name in rare if all(_is_nothing(row[name]) for row in rows)]
    rows = [{name: entry for name, entry in row.items() if name not in empty} for row in rows]
    whole = [*FIRMS, *JOBS, "Job creation", "Job destruction", "High growth", "Gazelles"]
    digits = dict.fromkeys(map(facts.worded, whole), 0) | {x: 1 for x in columns if x in SIZES or "size at birth" in x}
    return Table(facts.worded(title), rows, [*map(facts.worded, notes), *facts.notes()], column_digits=digits)


def _is_nothing(entry: Entry) -> bool:
    return isinstance(entry, Cell) and not abs(entry.value) > 0 and "suppressed" not in entry.status


def table_1(facts: Facts) -> Table:
    lines = {name: ("summary", statistic, "") for name, statistic in SUMMARY.items()}
    lines |= {f"Survival to age {age}": ("by_age", "survival", str(age)) for age in (1, 5, 10)}
    rows: list[Row] = []
    for name, key in lines.items():
        cells = {"All firms" if group == "all" else f"Group {group}": facts.at(group, *key) for group in facts.groups}
        if any(not math.isnan(cell.value) or cell.status != OK for cell in cells.values()):
            rows.append({"Statistic": facts.worded(name), **{x: _plain(name, cell) for x, cell in cells.items()}})
    years = facts.places(facts.groups[0], "by_year", "firms")
    title = f"The firms, {years[0]} to {years[-1]}" if years else "The firms"
    note = (
        f"Size is {facts.size}, over all firm-years. {RATES} Rates are those of all years whose births are dated, "
        "but the last."
    )
    return Table(title, rows, [note, *facts.notes()])


def _plain(name: str, cell: Cell) -> Entry:
    """A count, and a size of a thousand or more, is shown as a whole number."""
    return round(cell.value) if cell.status == OK and cell.value >= (0 if name == "Firms" else 1000) else cell


def _survival(facts: Facts, ages: Sequence[int] = (1, 2, 3, 5, 10)) -> Table:
    rows = []
    for group in facts.groups:
        curves = [("All firms of known age", "by_age", "")]
        for model, words in {"by_size_class": "Size at birth", "by_cohort": "Born in"}.items():
            names = dict.fromkeys(place.rpartition(".")[0] for place in facts.places(group, model, "survival"))
            curves += [(f"{words} {name}", model, f"{name}.") for name in names]
        for label, model, prefix in curves if facts.places(group, "by_age", "survival") else ():
            cells = {f"Age {age}": facts.at(group, model, "survival", f"{prefix}{age}") for age in ages}
            rows.append(_with_group(facts, group, {"Firms": label, **cells}))
    title = "The share of firms that survive to each age"
    note = (
        "By the estimator of Kaplan and Meier. A firm is censored at the panel's end, before a year that the panel "
        "lacks, and at an exit by merger or change of form. A firm that returns after a gap has survived."
    )
    return Table(title, rows, [note]) if rows else no_table(title, "No firm's age is known.")


def _transitions(facts: Facts) -> Table:
    rows: dict[tuple[str, int, str], Row] = {}
    for group in facts.groups:
        for years in HORIZONS:
            for place in facts.places(group, f"transitions_{years}", "share"):
                start, end = place.split(" -> ")
                row = rows.setdefault(
                    (group, years, start), _with_group(facts, group, {"After years": years, "From": start})
                )
                row[end.capitalize()] = facts.at(group, f"transitions_{years}", "share", place)
    title, note = (
        f"Transitions among classes of {facts.size}, and into exit",
        "Each row adds up to one. An exit by merger or change of form is left out.",
    )
    return Table(title, list(rows.values()), [note]) if rows else no_table(title, "The panel spans under four years.")


def tables(facts: Facts) -> dict[str, Table]:
    sums_up = "is this year's stock less last year's. A gap is an absence from which the firm returns, as a re-entry."
    by_change = "A change is a merger, split or change of legal form. Other entries are older firms, or of unknown age."
    of_classes = (
        "Over all years. The exit rate is the share of the firms that are gone for good a year later. Growth is the "
        "change since the year before, over the mean of the two sizes."
    )
    of_gazelles = (
        "High growth is over 20% a year for three years, from at least ten employees, in a firm that was not born in "
        "the base year. A gazelle is also at most five years old."
    )
    classes = SIZES | CLASSES
    return {
        "table_1": table_1(facts),
        "by_year": _by_place(
            facts,
            "Firms, births and exits",
            "by_year",
            "Year",
            FIRMS | {"Entry rate": "entry_rate", "Exit rate": "exit_rate"},
            f"All entries less all exits and gaps {sums_up} An exit is dated in the first year without the firm.",
            by_change,
            RATES,
        ),
        "job_flows": _by_place(
            facts,
            "Jobs, and the firms that add and shed them",
            "by_year",
            "Year",
            JOBS,
            f"What firms add less what they shed {sums_up}",
            by_change,
        ),
        "job_rates": _by_place(
            facts,
            "Job creation and reallocation",
            "by_year",
            "Year",
            JOB_RATES,
            "Creation is at births and growing firms, and destruction at exits and shrinking firms. Reallocation is "
            "their sum. Its excess over the net change is what the US Census Bureau calls the reallocation rate.",
            RATES,
        ),
        "by_age": _by_place(facts, "Firms by age", "by_age", "Age", classes, of_classes),
        "by_cohort": _by_place(
            facts,
            "Firms by cohort",
            "by_cohort",
            "Born in",
            classes,
            f"{of_classes} Older cohorts are seen at older ages.",
        ),
        "by_size_class": _by_place(
            facts,
            f"Firms by class of {facts.size}",
            "by_size_class",
            "Size",
            classes,
            f"{of_classes} For growth and job creation, that mean also gives the class.",
        ),
        "survival": _survival(facts),
        "transitions": _transitions(facts),
        "gazelles": _by_place(
            facts,
            "Firms of high growth, and gazelles",
            "by_year",
            "Year",
            GAZELLES,
            of_gazelles,
            "Shares of firms are of those with ten employees or more. "
            "Shares of job creation are of all gains over the three years.",
        ),
        "gazelles_by_cohort": _by_place(
            facts,
            "How large gazelles were born",
            "by_cohort",
            "Born in",
            COHORTS,
            f"{of_gazelles} Older cohorts have had longer to show high growth.",
        ),
    }
