"""Specifications side by side. A variant is the study run again, with other settings or on other rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.panel._blocks import Blocks
from firmdyn.panel.births import estimates as births
from firmdyn.panel.births.verdict import Entry
from firmdyn.reading._panel_rows import rows_meeting
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method._firms import Firms
from firmdyn.studies.fixed_at_birth.sample import _moments_of

KEPT_FACTS = ("headline_age", "first_full_age", "from_birth", "part_years", "firms_fitted", "firms_at_age")
KEPT_TESTS = ("equal_shares.p_value", "equal_foreseen.p_value")


def variant_estimates(
    panel: Blocks,
    entry: Entry,
    *,
    name: str,
    where: Sequence[str],
    sample: Mapping[str, Any],
    fit: Mapping[str, Any],
) -> pd.DataFrame:
    """Both parts of the variant's answer and the firms behind them, under the model `<measure>.<name>`."""
    try:
        rows = panel.only(lambda x: rows_meeting(x.given, where, is_whole=x.is_whole)) if where else panel
        found = fit_tables(_moments_of(Firms.of(rows, **sample), entry)[0], **fit)["estimates"]
    except InputError as error:
        raise InputError(f"In the variant {name}: {error}") from None
    kept = []
    for _, own in found[found["model"] != births.MODEL].groupby(["group", "model"], sort=False):
        facts = own.set_index("term")["estimate"]
        age, first = int(facts["headline_age"]), int(facts.get("first_full_age", 0))
        terms = [f"{stem}_share.{age}" for stem in ("ex_ante", "first_seen", "observed")]
        terms += [f"foreseen.{first}", f"first_seen_foreseen.{first}", *KEPT_FACTS, *KEPT_TESTS]
        kept.append(own[own["term"].isin(terms)])
    answers = pd.concat(kept, ignore_index=True)
    return answers.assign(model=answers["model"] + f".{name}", variant=name)


def with_variants(estimates: pd.DataFrame, variants: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([estimates.assign(variant=""), *variants], ignore_index=True) if variants else estimates
