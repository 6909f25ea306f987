"""Invented panels with one firm in a corner, and a results folder for them without the workflow's start-up."""

import numpy as np
import pandas as pd

from firmdyn._compat.pipeline import Pipeline
from firmdyn.core.config import load_config
from firmdyn.core.contract import PANEL, Case
from firmdyn.core.plan import PLAN_FILE, Part, Plan
from firmdyn.core.registry import contracts, part
from firmdyn.core.storage import Origin, Sourced, write_parquet, write_text
from firmdyn.overview.assemble import estimates_digests

FIRM, ORIGIN = "planted", Origin("user", "firms.parquet")
CORNERS = ("industry", "age group", "cohort", "seen once", "giant in a measure", "giant in a year", "large")
SETTINGS = {
    "fixed_at_birth": {"measures": ["employment"], "checks": False, "starts": 8, "min_firms": 10, "age": 4},
    "klette_raknerud": {"measures": ["employment"], "starts": 0, "draws": 0, "outlier_sd": None},
    "huber_pfaffermayr": {"age_groups": [1, 30], "size_classes": [], "draws": 0},
    "abbring_campbell": {
        **{"measure": "employment", "models": ["stationary"], "horizon": 3, "starts": 0, "draws": 0},
        **{"table_draws": 0, "histories": 1000, "relative_to": None},
    },
    "pugsley_sedlacek_sterk": {"starts": 0, "draws": 0},
    "lentz_mortensen": {
        **{"types": 2, "starts": 1, "profile": [], "panels": 2, "search_panels": 2, "iterations": 1, "draws": 0},
        **{"covariance_draws": 100, "substitution": 0.8, "min_firms": 50, "weight": "diagonal"},
    },
}


def ordinary(seed, births=120):
    """Cohorts from 1997 to 2005, seen from 2000 to 2006. Every firm is seen at least twice."""
    rng, years = np.random.default_rng(seed), np.arange(2000, 2007)
    born = np.repeat(np.arange(1997, 2006), births)[:, None]
    last = np.maximum(born, 2000) + rng.geometric(0.2, born.shape)
    logs = rng.normal(2, 0.6, born.shape) + rng.normal(0, 0.15, (len(born), len(years))).cumsum(axis=1)
    firm, year = np.nonzero((years >= born) & (years <= last))
    size = np.exp(logs[firm, year] + rng.normal(0, 0.1, len(firm)))
    columns = {"firm": [f"{one:06}" for one in firm], "year": years[year], "birth_year": born[firm, 0].astype(float)}
    noise = rng.lognormal(0, 0.2, (2, len(firm))) * 1.02**year
    sizes = {"employment": size, "value_added": 90 * size * noise[0], "wage_bill": 40 * size * noise[1]}
    return pd.DataFrame({**columns, "industry": np.array(list("abc"))[firm % 3], **sizes})


def with_planted(corner, seed):
    """The panel, and the settings of each study."""
    rng, panel = np.random.default_rng([seed, 1]), ordinary(seed)
    born = {"age group": 1950, "cohort": 2003, "seen once": 2002}.get(corner, 2000)
    years = [born] if corner == "seen once" else list(range(max(born, 2000), 2007))
    size = rng.lognormal(2.5, 0.3, len(years))
    own = pd.DataFrame({"firm": FIRM, "year": years, "birth_year": float(born), "industry": "a", "employment": size})
    own = own.assign(value_added=size * rng.uniform(80, 99), wage_bill=size * rng.uniform(35, 45))
    totals = panel[panel["year"] == 2000].sum(numeric_only=True)
    if corner == "industry":
        own["industry"] = "Acme Ltd"
    elif corner == "cohort":
        panel = panel[panel["birth_year"] != born]
    elif corner == "giant in a measure":
        own["value_added"] *= 99 * totals["value_added"] / own["value_added"][0]
    elif corner == "giant in a year":
        own.loc[0, "employment"] = 19 * totals["employment"]
    elif corner == "large":  # half of the total: it passes in levels, and not in squares
        for name in ("employment", "value_added", "wage_bill"):
            own[name] *= totals[name] / own[name][0]
    by = {"by": "industry"} if corner == "industry" else {}
    return pd.concat([panel, own], ignore_index=True), {study: own | by for study, own in SETTINGS.items()}


def write_run(folder, panel, studies, *, figures=False):
    """The results that the workflow would store, less its exhibits."""
    config = load_config({"seed": 1, "datasets": {"firms": {"path": "firms.parquet", "studies": studies}}})
    parts, results = [], folder / "results"
    write_parquet(panel, results / "firms" / "panel.parquet", ORIGIN)
    for name in studies:
        study, settings = contracts()[name], config.settings("firms", name)
        pipeline = Pipeline(study, settings, {PANEL: Sourced(panel, ORIGIN)}, config.seed)
        if not study.steps:
            made = study.load(study.run_steps)(Sourced(panel, ORIGIN), settings, seed=config.seed).tables
            pipeline.tables |= {table: Sourced(frame, ORIGIN) for table, frame in made.items()}
        for table in part(name, "release").RELEASE.tables:
            pipeline.table(table)
        for table in {*part(name, "release").RELEASE.tables, "sample", "dates", "sums"} & set(pipeline.tables):
            write_parquet(pipeline.tables[table].frame, results / "firms" / name / f"{table}.parquet", ORIGIN)
        files = [f"firms/{name}/{file}" for file in study.results(Case("panel", settings))]
        files = [file for file in files if figures or "/figures/" not in file]
        for file in (results / file for file in files):
            file.parent.mkdir(exist_ok=True)
            file.touch()
        parts.append(Part(dataset="firms", name=name, files=files))
    plan = Plan(config=config.as_content(), parts=parts, inputs={"firms": []})
    write_text(
        plan.model_copy(update={"digests": estimates_digests(plan, results)}).model_dump_json(), results / PLAN_FILE
    )
    return results
