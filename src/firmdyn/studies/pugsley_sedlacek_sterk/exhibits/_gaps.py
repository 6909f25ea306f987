"""The sentences by which Figures 5 to 7 say how the printed economy, as we solve it, departs from the paper."""

import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.report.table import Cells
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import RETIMED

_NO_EX_ANTE = "structural_no_ex_ante"


def public_profiles(published: Published) -> pd.DataFrame:
    """Mean size and exit by age among US firms, in the form of a study's `profiles`."""
    given = published["public_profiles"]
    return pd.DataFrame(given["rows"], columns=given["columns"]).assign(source=given["source"])


def what_the_paper_finds(published: Published) -> dict[str, str]:
    """For an economy that was calibrated here, the paper's own finding for each figure."""
    says = {key: claim["says"] for key, claim in published["text"].items()}
    return {
        "figure_6": f"For US firms, the paper finds early exit {says['early_exit_no_ex_ante']} without ex-ante "
        f"heterogeneity, and {says['early_exit_no_ex_post']} without ex-post shocks.",
        "figure_7": f"For US firms, the paper puts the size of the elasticity at {says['elasticity']}, and at "
        f"{says['elasticity_ratio']} of that without ex-ante heterogeneity.",
    }


def gaps(published: Published, estimates: pd.DataFrame, curves: pd.DataFrame) -> dict[str, str]:
    """For the economy of the paper's Table 2, each figure's numbers beside what the paper says of it."""
    cells, group = Cells(estimates), curves["group"].iloc[0]

    def curve(model: str, name: str) -> pd.Series:
        return curves[(curves["model"] == model) & (curves["curve"] == name)].set_index("x")["value"]

    exits, alike, size = (
        curve("structural", "exit_rate"),
        curve(_NO_EX_ANTE, "exit_rate"),
        curve("structural", "mean_size"),
    )
    public = public_profiles(published).set_index("first_age")
    rmse, retimed = (cells.value(group, model, "rmse") for model in ("structural", RETIMED))
    slope, flatter = (cells.value(group, model, "entry_cost_elasticity") for model in ("structural", _NO_EX_ANTE))
    first_exit = f"Exit at age 1 is {exits[1]:.0%}, against {public['exit_rate'][1]:.0%} in the data."
    theirs = what_the_paper_finds(published)
    return {
        "figure_5": f"The paper reports {published['text']['structural_fit']['says']}. As we solve its Table 2, the "
        f"economy misses the autocovariances by {rmse:.2f} (RMSE), and by {retimed:.2f} under the other timing. "
        f"{first_exit} Mean size at birth is {size[0]:.1f}, against {public['mean_size'][0]:.1f}. That age 0 is the "
        "second period is our conjecture, and the reason for the rest is unknown.",
        "figure_6": f"{theirs['figure_6']} At its Table 2, we find mean exit at ages 1 to 5 without ex-ante "
        f"heterogeneity to be {alike.loc[1:5].mean() / exits.loc[1:5].mean():.2f} times the baseline's. {first_exit} "
        "The reason for these gaps is unknown.",
        "figure_7": f"{theirs['figure_7']} At its Table 2, we find {abs(slope):.3f}, and {flatter / slope:.2f} times "
        "that. The reason for these gaps is unknown. The curve without ex-post shocks nearly hides behind the "
        "baseline's, as it does in the paper.",
    }
