"""The moments that the paper's estimates imply. They take the place of data in a run on the published numbers."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.inference.estimates import OK, Estimate, estimates_frame
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.pugsley_sedlacek_sterk.groups import Fits
from firmdyn.studies.pugsley_sedlacek_sterk.method._misfit import process_misfit
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import Autocovariances
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PANELS, PanelMoments
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed, printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import term_names, term_values
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Timing

TABLE_2_PROFILES = "implied by Table 2"


def implied_moments(published: Published) -> pd.DataFrame:
    """The autocovariances of Table 1's baseline. The paper draws its empirical ones but does not print them."""
    age, earlier = np.tril_indices(published["oldest_age"] + 1)
    frames = []
    for panel in PANELS:
        values = printed_process(published, panel).autocovariance(age, earlier)
        frames.append(PanelMoments(EVERYONE, panel, Autocovariances(age, earlier, values, np.zeros_like(age))).frame())
    return pd.concat(frames, ignore_index=True)


def implied_profiles(published: Published, timing: Timing = "printed") -> pd.DataFrame:
    profiles = cohort_of(printed_economy(published)).timed(timing).profile_table(published["oldest_age"])
    return profiles.assign(group=EVERYONE, source=TABLE_2_PROFILES)


def printed_fits(published: Published) -> Fits:
    """Table 1's parameters and errors as printed, with what follows from the parameters computed again."""
    rows = []
    processes = []
    oldest = published["oldest_age"]
    age, earlier = np.tril_indices(oldest + 1)
    for panel in PANELS:
        implied = printed_process(published, panel).autocovariance(age, earlier)
        cells = Autocovariances(age, earlier, implied, np.zeros_like(age))
        for model in published["models"]:
            process = printed_process(published, panel, model)
            values = dict(zip(term_names(oldest), term_values(process, oldest), strict=True))
            values["rmse"] = printed(published, panel, model, "rmse")
            status = process_misfit(cells, values["rmse"]) or OK
            rows += [Estimate(panel, model, term, value, status=status) for term, value in values.items()]
            processes.append({"group": panel, "model": model, **asdict(process)})
    return Fits(estimates_frame(rows), pd.DataFrame(processes))
