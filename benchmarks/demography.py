"""The demography of 19,000,000 rows, against the same tables as SQL. The SQL needs `pip install duckdb`."""

import importlib.util
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fixed_at_birth import write_census

from firmdyn.core.columns import SIZES
from firmdyn.core.storage import read_parquet
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.stored import read_firms
from firmdyn.studies.demography.groups import fit_groups
from firmdyn.studies.demography.sample import build_sample

CLASS = "(({0} >= 5)::int + ({0} >= 10)::int + ({0} >= 20)::int + ({0} >= 50)::int + ({0} >= 250)::int)"
OTHER_YEAR = "max(employment) over (life range between {0} and {0})"
ROWS = f"""
create temp table r as
select *, year - birth as age, {CLASS.format("size")} as class, size - before as change,
    base >= 10 and 125 * size > 216 * base and coalesce(year - birth, 99) != 3 as is_fast
from (
    select firm, year, employment as size, max(year) over whole as last_year, min(year) over whole as first_year,
        nullif(min(year) over whole, $first) as birth, first(employment) over life as first_size,
        {OTHER_YEAR.format("1 preceding")} as before, {OTHER_YEAR.format("3 preceding")} as base,
        {OTHER_YEAR.format("1 following")} as after, {OTHER_YEAR.format("3 following")} as in_3,
        {OTHER_YEAR.format("5 following")} as in_5
    from read_parquet($path) window whole as (partition by firm), life as (partition by firm order by year)
)"""
BY_YEAR = """
select year, count(*), sum(size), count(*) filter (age = 0) as births, sum(size) filter (age = 0),
    count(*) filter (before is null and year > first_year), sum(size) filter (before is null and year > first_year),
    count(*) filter (year = last_year), sum(size) filter (year = last_year),
    count(*) filter (after is null and year < last_year), sum(size) filter (after is null and year < last_year),
    sum(greatest(change, 0)), sum(least(change, 0)), count(*) filter (size >= 10), count(*) filter (is_fast),
    count(*) filter (is_fast and age <= 5), sum(size - base) filter (is_fast),
    sum(size - base) filter (is_fast and age <= 5), sum(greatest(size - base, 0))
from r group by year order by year"""
BY_CLASS = """
select {0}, count(*), sum(size), stddev_pop(ln(size)), quantile_cont(size, [0.1, 0.5, 0.9]),
    count(*) filter (year = last_year), avg(2 * change / (size + before)), sum(greatest(change, 0))
from r group by all"""
QUERIES = [
    *(BY_CLASS.format(key) for key in ("least(age, 16)", "birth", "class", "1")),
    *(
        f"select {key}, age, count(*), count(*) filter (year = last_year) from r group by all"
        for key in ("birth", CLASS.format("first_size"))
    ),
    *(f"select class, {CLASS.format(f'in_{n}')}, year + {n} > last_year, count(*) from r group by all" for n in (3, 5)),
    """select birth, is_gazelle, was_fast, count(*), sum(born), sum(at_five) from (
        select any_value(birth) as birth, bool_or(is_fast and age <= 5) as is_gazelle, bool_or(is_fast) as was_fast,
            any_value(first_size) as born, max(size) filter (age = 5) as at_five from r group by firm) group by all""",
]


def report(name: str, started: tuple[float, float], births: float) -> None:
    clock, used = time.perf_counter() - started[0], time.process_time() - started[1]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"{name}: {clock:.1f} s by the clock, {used:.1f} CPU s, {peak:.1f} GB; {births:,.0f} births in 2010")


def ours(path: str) -> None:
    started = time.perf_counter(), time.process_time()
    sums, _ = build_sample(read_firms(path, without=set(SIZES) - {"employment"}))
    found = fit_groups(sums, Entry("confirmed")).set_index("term")["estimate"]
    report("firmdyn", started, found["births.2010"])


def in_sql(path: str) -> None:
    import duckdb

    first = int(read_parquet(path, ["year"])["year"].min())
    started = time.perf_counter(), time.process_time()
    with duckdb.connect(config={"threads": 2}) as database:
        database.execute(ROWS, {"path": path, "first": first})
        by_year = database.execute(BY_YEAR).df().set_index("year")
        for query in QUERIES:
            database.execute(query).fetchall()
    report("DuckDB on two threads", started, by_year.loc[2010, "births"])


if __name__ == "__main__":
    if sys.argv[1:]:
        {"write_census": write_census, "ours": ours, "in_sql": in_sql}[sys.argv[1]](sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as folder:  # Each step is a process, so that the peak memory is its own.
            for step in ["write_census", "ours", *(["in_sql"] if importlib.util.find_spec("duckdb") else [])]:
                subprocess.run([sys.executable, __file__, step, Path(folder) / "panel.parquet"], check=True)
