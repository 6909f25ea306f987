"""Each number of the paper that can be computed again from its two tables, beside ours."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.core.storage import Sourced
from firmdyn.report.comparison import UNKNOWN, Basis, Comparison, compare, comparisons_frame
from firmdyn.report.table import Row, Table
from firmdyn.studies.pugsley_sedlacek_sterk.method.distance import Distance
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PANELS
from firmdyn.studies.pugsley_sedlacek_sterk.method.origins import PAPER_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed, printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import Cohort, cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.experiments import (
    entry_cost_curve,
    entry_cost_elasticity,
    selection_effects,
)
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.readings import readings
from firmdyn.studies.pugsley_sedlacek_sterk.model import SPECIFICATIONS

ROUNDING = 0.0003
RMSE_TOLERANCE = 0.001
BECAUSE = {
    ROUNDING: "What four decimals in Var(θ) and rho_u can do to a standard deviation.",
    RMSE_TOLERANCE: (
        "We fit the specification to the baseline's autocovariances, and add the baseline's own squared error. That "
        "is exact only if the baseline's errors are orthogonal to the gap between the two fits."
    ),
}


def comparisons(published: Published) -> pd.DataFrame:
    return comparisons_frame([*_table_1(published), *_statistical_text(published), *_structural_text(published)])


def readings_table(published: Published) -> Table:
    rows: list[Row] = []
    economy = printed_economy(published)
    for (reading, cohort), (_, alike) in zip(readings(economy), readings(economy.without_ex_ante()), strict=True):
        firms, size = cohort.profiles(published["oldest_age"])
        rows.append(
            {
                "Reading": reading,
                **{f"RMSE, {panel}": _structural_rmse(published, cohort, panel) for panel in PANELS},
                "First-year exit": 1 - firms[1] / firms[0],
                **{f"Exit at {age}": 1 - firms[age] / firms[age - 1] for age in (2, 3)},
                "Early exit without ex-ante, relative": _early_exit(alike) / _early_exit(cohort),
                "Size at birth": size[0],
                "Size at 19": size[-1],
                "Elasticity": entry_cost_elasticity(cohort.economy, cohort.demand),
            }
        )
    notes = [
        "RMSE: the economy's autocovariances against those of Table 1's baseline. Elasticity: of output to the entry "
        "cost. Early exit: the mean rate at ages 1 to 5. The setting `timing` chooses between the first two. All but "
        "the first were tried in search of the paper's results, so a close one is a conjecture about the paper and no "
        "test of it."
    ]
    return Table("Readings of Table 2", rows, notes)


def _claim(published: Published, key: str, quantity: str, ours: float, reason: str = "") -> Comparison:
    claim = published["text"][key]
    low, high = claim["range"]
    agrees = low <= ours <= high
    return Comparison(
        claim.get("exhibit", "text"),
        f"{quantity} (section {claim['section']})",
        claim["says"],
        float(ours),
        f"{low:g} to {high:g}",
        "The range is our reading of the words in the text.",
        "reproduced" if agrees else "differs",
        "" if agrees else reason or UNKNOWN,
        "arithmetic" if key in ("markup", "entry_cost_ratio") else "range",
    )


def _table_1(published: Published) -> Iterator[Comparison]:
    age, earlier = np.tril_indices(published["oldest_age"] + 1)

    def entry(quantity: str, theirs: float, tolerance: float, ours: float, reason: str = "") -> Comparison:
        because = BECAUSE[tolerance]
        basis: Basis = "arithmetic" if tolerance == ROUNDING else "model"
        return compare(
            "table_1",
            quantity,
            theirs,
            ours,
            tolerance=tolerance,
            because=because,
            digits=4,
            reason=reason,
            basis=basis,
        )

    for panel in PANELS:
        cells = printed_process(published, panel).autocovariance(age, earlier)
        floor = printed(published, panel, "baseline", "rmse")
        for model, specification in SPECIFICATIONS.items():
            process, name = printed_process(published, panel, model), f"{specification.title}, {panel}"
            if theirs := printed(published, panel, model, "steady_state_sd"):
                yield entry(f"Steady-state s.d., {name}", theirs, ROUNDING, process.steady_state_sd())
            if model != "baseline":
                ours = np.hypot(floor, Distance(specification, age, earlier).minimise(cells).rmse)
                at_printed = np.hypot(floor, np.sqrt(np.mean((process.autocovariance(age, earlier) - cells) ** 2)))
                reason = "Unknown; the empirical autocovariances are not printed."
                if at_printed > ours + RMSE_TOLERANCE:
                    reason = f"The printed parameters give {at_printed:.4f}, so they are not the global minimum."
                yield entry(f"RMSE, {name}", printed(published, panel, model, "rmse"), RMSE_TOLERANCE, ours, reason)


def _statistical_text(published: Published) -> Iterator[Comparison]:
    ages = np.arange(published["oldest_age"] + 1)
    age, earlier = np.tril_indices(len(ages), -1)
    fitted = "The paper's number is the data's; ours is the fitted process's."
    for panel in PANELS:
        process, ar1 = printed_process(published, panel), printed_process(published, panel, "hopenhayn_rogerson")
        share, sd = process.ex_ante_share(ages), np.sqrt(process.variance(ages))
        growth = process.ex_ante_growth_share(age, earlier)
        correlation = process.autocovariance(ages[-1:], ages) / (sd * sd[-1])
        one_for_two = "The text gives one number for the two panels."
        claims = [
            ("share_at_birth", "Ex-ante share at age 0", share[0], one_for_two),
            ("share_at_19", "Ex-ante share at age 19", share[-1], one_for_two),
            ("share_when_old", "Ex-ante share at age 50", process.ex_ante_share(np.array([50]))[0], ""),
            ("share_at_birth_ar1", "Ex-ante share at age 0, Hopenhayn-Rogerson", ar1.ex_ante_share(ages)[0], ""),
            ("growth_share_from_birth", "Least ex-ante share of growth from birth", growth[earlier == 0].min(), ""),
            ("growth_share_from_birth", "Largest ex-ante share of growth from birth", growth[earlier == 0].max(), ""),
            ("growth_share_later", "Largest ex-ante share of later growth", growth[earlier > 0].max(), ""),
            ("size_sd", "Least s.d. of log size", sd.min(), fitted),
            ("size_sd", "Largest s.d. of log size", sd.max(), fitted),
            ("correlation_0_19", "Correlation of ages 0 and 19", correlation[0], fitted),
            ("correlation_9_19", "Correlation of ages 9 and 19", correlation[9], fitted),
        ]
        yield from (_claim(published, key, f"{name}, {panel}", ours, reason) for key, name, ours, reason in claims)


def _structural_text(published: Published) -> Iterator[Comparison]:
    economy = printed_economy(published)
    cohort, selection = cohort_of(economy), selection_effects(economy)
    lost, elasticity = -selection["output_without_selection"], entry_cost_elasticity(economy)
    base, fivefold = entry_cost_curve(economy, [1.0, 5.0])["output"]
    slope = (
        "Unknown. No reading of Table 2 gives it. It may be a slope and no elasticity: up to five times the entry "
        f"cost, output falls by {(1 - fivefold / base) / 4:.3f} for each added multiple."
    )
    ratios = [entry_cost_elasticity(x) / elasticity for x in (economy.without_ex_ante(), economy.without_ex_post())]
    conflict = "The paper's sections disagree. Section 3.3.2 has this number for a high entry cost."
    claims = [
        ("markup", "Markup", 1 / (economy.substitution - 1), ""),
        ("entry_cost_ratio", "Entry cost over fixed cost", economy.entry_cost / economy.fixed_cost, ""),
        ("selection_effect", "Output lost without selection", lost, ""),
        ("selection_effect_in_conclusion", "Output lost without selection", lost, conflict),
        ("share_at_entry", "Share of the gain that selection at entry gives alone", selection["share_at_entry"], ""),
        ("elasticity", "Size of the elasticity of output to the entry cost", abs(elasticity), slope),
        ("elasticity_ratio", "Elasticity without ex-ante heterogeneity, relative", ratios[0], ""),
        ("elasticity_ratio_ex_post", "Elasticity without ex-post shocks, relative", ratios[1], ""),
    ]
    marginal = "Unknown. Every entrant then starts, and all of them close to the point of exit."
    for key, name, other, reason in (
        ("early_exit_no_ex_ante", "ex-ante heterogeneity", economy.without_ex_ante(), marginal),
        ("early_exit_no_ex_post", "ex-post shocks", economy.without_ex_post(), ""),
    ):
        relative = _early_exit(cohort_of(other)) / _early_exit(cohort)
        claims.append((key, f"Exit at ages 1 to 5 without {name}, relative", relative, reason))
    for panel in PANELS:
        rmse = _structural_rmse(published, cohort, panel)
        retimed = _structural_rmse(published, cohort.timed("second_period"), panel)
        reason = f"It is {retimed:.3f} with `timing: second_period`, which is a conjecture. The rest is unknown."
        claims.append(("structural_fit", f"RMSE of the economy, {panel}", rmse, reason))
    yield from (_claim(published, *claim) for claim in claims)


def _early_exit(cohort: Cohort) -> float:
    return float(cohort.profile_table(5)["exit_rate"].mean())


def _structural_rmse(published: Published, cohort: Cohort, panel: str) -> float:
    oldest = published["oldest_age"]
    age, earlier = np.tril_indices(oldest + 1)
    implied = cohort.autocovariances(oldest, survive_to=oldest if panel == "balanced" else 0)[age, earlier]
    return float(np.sqrt(np.mean((implied - printed_process(published, panel).autocovariance(age, earlier)) ** 2)))


def comparisons_step(published: Published) -> dict[str, Any]:
    return {
        "comparisons": Sourced(comparisons(published), PAPER_ORIGIN),
        "tables": {"readings": readings_table(published)},
    }
