"""Fitting every group and measure. One that cannot be fitted gets its reason, and the others go on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from firmdyn.core.columns import SIZES
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.core.status import Status, joined
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.inference.estimates import OK, Estimate, estimates_frame
from firmdyn.panel.births.estimates import with_distortions, with_verdict
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.groups import EVERYONE, NO_GROUP
from firmdyn.studies.fixed_at_birth.method._comparisons import (
    FORESEEN_PART,
    SHARE_PART,
    GroupAnswer,
    Part,
    comparison_rows,
)
from firmdyn.studies.fixed_at_birth.method._curve import Curve
from firmdyn.studies.fixed_at_birth.method._equality import parabola
from firmdyn.studies.fixed_at_birth.method._firms import model_name
from firmdyn.studies.fixed_at_birth.method.fit import Fitting, fitted_rows, sample_rows
from firmdyn.studies.fixed_at_birth.method.moments import MAIN, PREDICTIONS, _common_age, split_moments
from firmdyn.studies.fixed_at_birth.method.terms import _ADDED, _OBSERVED, _OBSERVED_PART, _WITH_CONTROLS
from firmdyn.studies.fixed_at_birth.model import covariances

CURVES = ["group", "measure", "age", "earlier_age", "unrestricted", "fitted", "n_firms", "top_two_share"]
_SHARE_CURVES = ["group", "measure", "age", "share", "general", "all_processes", "deviance", "n_firms", "top_two_share"]
_LOWEST = "lowest"
"""The column of a share's curve by which groups are compared. The final table does not keep it."""
_APPROXIMATE = Status.APPROXIMATE.because(
    "the interval is from released moments, with rounded counts and one factor for fat tails. The headline's is "
    "stretched to hold the one that the release states"
)


def _curves(fitting: Fitting) -> pd.DataFrame:
    """The fitted and the unrestricted covariance for each pair of ages that is seen."""
    moments, scatter = fitting.moments, fitting.scatter
    age, earlier = np.nonzero(np.tril(scatter.pairs_seen()))
    fitted = covariances(fitting.choice.parameters[None], scatter.ages).total[0]
    columns: dict[str, object] = {
        "group": moments.group,
        "measure": moments.measure,
        "age": age,
        "earlier_age": earlier,
    }
    columns |= {"unrestricted": fitting.free.covariance[age, earlier], "fitted": fitted[age, earlier]}
    columns |= {"n_firms": scatter.firms.sum(axis=0).astype(int)[age], "top_two_share": moments.top_two_share}
    return pd.DataFrame(columns)


def _share_curve(fitting: Fitting) -> pd.DataFrame:
    curve, moments = fitting._curve, fitting.moments
    general, priced = (fitting._whole.curve(one, fitting.age) for one in (curve.general, curve.priced))
    columns = {"group": moments.group, "measure": moments.measure, "age": fitting.age, "share": general.grid}
    columns |= {
        "general": general.deviance,
        "all_processes": priced.deviance,
        "deviance": fitting._range_curve.deviance,
        _LOWEST: fitting._whole.curve(curve.lowest, fitting.age).deviance,
    }
    return pd.DataFrame({**columns, "n_firms": fitting.row("").n_firms, "top_two_share": moments.top_two_share})


def _behind(fitting: Fitting, row: Estimate) -> float:
    """The firms in a row's sample, or at its age if it rests on that age alone."""
    samples = fitting.moments.samples
    if not samples:
        return row.n_firms
    firms = samples.get(row.model.partition(".")[2], samples[MAIN]).firms.sum(axis=0)
    if row.term.startswith(
        (fitting.terms.foreseen, *PREDICTIONS, "firms_at_age", _WITH_CONTROLS, _ADDED, _OBSERVED_PART)
    ):
        return float(firms[fitting.age])
    at_one_age = row.term.startswith((fitting.terms.floor, fitting.terms.survivors, _OBSERVED))
    return float(firms[int(row.term.rpartition(".")[2]) if at_one_age else 0])


@dataclass
class _Fitted:
    """All that one group and measure gave."""

    fitting: Fitting
    rows: list[Estimate]
    covariances: pd.DataFrame | None = None
    share_curve: pd.DataFrame | None = None

    def answer(self, part: Part) -> GroupAnswer | None:
        """One part of the group's answer, for comparing it with the other groups'."""
        fitting, year = self.fitting, self.fitting.moments.facts.band_year
        own = {row.term: row for row in self.rows if row.model == fitting.moments.measure}
        if part == SHARE_PART:
            share, curve = own[f"{fitting.terms.share}{fitting.age}"], self.share_curve
            if curve is None:
                return None
            return GroupAnswer(share, Curve(curve["share"].to_numpy(), curve[_LOWEST].to_numpy()), year)
        row = own.get(f"{fitting.terms.foreseen}{fitting._first_full_age}") if "first_full_age" in own else None
        return GroupAnswer(row, parabola(row.estimate, row.std_error), year) if row and row.std_error > 0 else None


def _from_a_release(fitting: Fitting, rows: Iterable[Estimate]) -> Iterator[Estimate]:
    """Say how the intervals were approximated, and stretch the headline's to hold those that the firms gave."""
    terms, ends = fitting.terms, fitting.moments.released or {}
    stated = {f"{terms.share}{age}": ("share", age, earlier) for kind, age, earlier in ends if kind == "share_low"}
    stated |= {
        f"{terms.foreseen}{earlier}": ("foreseen", age, earlier)
        for kind, age, earlier in ends
        if kind == "foreseen_low" and age == fitting.age
    }
    # A release does not show how the survivors differ from the other firms.
    for row in (row for row in rows if not row.term.startswith(terms.survivors)):
        low, high = row.ci_low, row.ci_high
        if row.model == fitting.moments.measure and row.term in stated:
            part, age, earlier = stated[row.term]
            low = min(low, ends[f"{part}_low", age, earlier])
            high = max(high, ends.get((f"{part}_high", age, earlier), high))
        status = joined([None if row.status == OK else row.status, _APPROXIMATE])
        yield replace(row, ci_low=low, ci_high=high, status=status) if np.isfinite(low) else row


def _fit(fitting: Fitting, *, checks: bool) -> _Fitted:
    fitted = _Fitted(fitting, list(sample_rows(fitting)))
    try:
        with isolated():
            rows = fitted_rows(fitting, checks=checks)
            for row in rows if fitting.moments.released is None else _from_a_release(fitting, rows):
                fitted.rows.append(row)  # what came before a failure stays
            fitted.covariances, fitted.share_curve = _curves(fitting), _share_curve(fitting)
    except EstimationError as error:
        fitted.rows = [row for row in fitted.rows if not row.term.startswith(fitting.terms.share)]
        fitted.rows.append(fitting.row(f"{fitting.terms.share}{fitting.age}", status=str(error)))
    return fitted


def _add_comparisons(fits: Sequence[_Fitted]) -> None:
    """Compare the groups of one measure. Firms whose value of `by` is missing are no group to compare."""
    pooled, *groups = fits
    if pooled.fitting.moments.group != EVERYONE or not groups:
        return
    by_name = {fit.fitting.moments.group: fit for fit in fits}
    compared = [fit for fit in groups if NO_GROUP not in fit.fitting.moments.group]
    for part in (FORESEEN_PART, SHARE_PART):
        answers = [answer for fit in compared if (answer := fit.answer(part))]
        # Where the file lacks years, a group's first full year may be a later age than the others'.
        usual = pooled.answer(part)
        answers = [answer for answer in answers if usual is None or answer.row.term == usual.row.term]
        for row in comparison_rows(answers, part, pooled.fitting.row("")):
            by_name[row.group].rows.append(row)


def _in_words(measure: str) -> str:
    """A standard name in words. A user's own name stays as it is."""
    return "/".join(part.replace("_", " ") if part in SIZES else part for part in measure.split("/"))


def _estimates(fitted: _Fitted, names: Mapping[str, str]) -> pd.DataFrame:
    moments, terms, rows = fitted.fitting.moments, fitted.fitting.terms, estimates_frame(fitted.rows)
    answers = (terms.share, terms.foreseen, terms.floor, terms.survivors, _OBSERVED, _WITH_CONTROLS)
    return with_distortions(rows, moments.distortions, rows["term"].str.startswith(answers)).assign(
        n_behind=[_behind(fitted.fitting, row) for row in fitted.rows],
        top_two_share=moments.top_two_share,
        size_name={model_name(key): word for key, word in names.items()}.get(
            moments.measure, _in_words(moments.measure)
        ),
        unit_name=names.get("firms", "firms"),
    )


def _joined(frames: Iterable[pd.DataFrame | None], columns: list[str]) -> pd.DataFrame:
    found = [frame for frame in frames if frame is not None]
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=columns)


def _fittings(moments: pd.DataFrame, *, seed: int, starts: int, age: int, max_age: int) -> list[Fitting]:
    parts, age = list(split_moments(moments, max_age)), min(age, max_age)
    measures = dict.fromkeys(part.measure for part in parts)
    ages = {name: _common_age([part for part in parts if part.measure == name], age) for name in measures}
    return [Fitting(part, seed, starts, age, ages[part.measure]) for part in parts]


def _some_fits(
    moments: pd.DataFrame, part: int, parts: int, *, checks: bool, **settings: int
) -> dict[str, pd.DataFrame]:
    """The fits that fall to one of several jobs, which count from 1. `_joined_fits` puts such tables together."""
    number = moments.groupby(["group", "measure"], sort=False).ngroup()
    is_band = number.isin(number[(moments["moment"] == "band_year") & moments["value"].notna()])
    # All firms and the bands of cohorts set the common age.
    is_needed = (number % parts == part - 1) | is_band | (moments["group"] == EVERYONE)
    needed = zip(number[is_needed].unique(), _fittings(moments[is_needed], **settings), strict=True)
    own = [fitting for place, fitting in needed if place % parts == part - 1]
    fits = [_fit(fitting, checks=checks) for fitting in progress(own, "groups and measures")]
    rows = estimates_frame(row for fit in fits for row in fit.rows)
    return {
        "estimates": rows.assign(measure=[fit.fitting.moments.measure for fit in fits for _ in fit.rows]),
        "curves": _joined((fit.covariances for fit in fits), CURVES),
        "share_curves": _joined((fit.share_curve for fit in fits), [*_SHARE_CURVES, _LOWEST]),
    }


def _joined_fits(
    moments: pd.DataFrame,
    tables: Mapping[str, Iterable[pd.DataFrame]],
    names: Mapping[str, str] | None,
    **settings: int,
) -> dict[str, pd.DataFrame]:
    """What `fit_tables` gives, from each job's tables of `_some_fits`."""
    rows, curves, share_curves = (
        {key: own for table in tables[name] for key, own in table.groupby(["group", "measure"])}
        for name in ("estimates", "curves", "share_curves")
    )
    fits = []
    for fitting in _fittings(moments, **settings):
        key = fitting.moments.group, fitting.moments.measure
        own = [Estimate(**row) for row in rows[key][[field.name for field in fields(Estimate)]].to_dict("records")]
        fits.append(_Fitted(fitting, own, curves.get(key), share_curves.get(key)))
    return _tables(fits, names or {})


def _tables(fits: Sequence[_Fitted], names: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    parts = [fit.fitting.moments for fit in fits]
    for name in dict.fromkeys(part.measure for part in parts):
        _add_comparisons([fit for fit in fits if fit.fitting.moments.measure == name])
    estimates = with_bootstrap(pd.concat([_estimates(fit, names) for fit in fits], ignore_index=True), pd.DataFrame())
    if stated := [part.facts.entry_confirmed for part in parts if np.isfinite(part.facts.entry_confirmed)]:
        estimates = with_verdict(estimates, Entry("confirmed" if all(stated) else "first appearance"))
    return {
        "estimates": estimates,
        "curves": _joined((fit.covariances for fit in fits), CURVES),
        "share_curves": _joined((fit.share_curve for fit in fits), _SHARE_CURVES)[_SHARE_CURVES],
    }


def fit_tables(
    moments: pd.DataFrame,
    *,
    seed: int,
    starts: int = 32,
    age: int = 10,
    max_age: int = 15,
    checks: bool = True,
    names: Mapping[str, str] | None = None,
) -> dict[str, pd.DataFrame]:
    """The tables `estimates`, `curves` (the fitted and unrestricted covariances) and `share_curves`."""
    fittings = _fittings(moments, seed=seed, starts=starts, age=age, max_age=max_age)
    return _tables([_fit(fitting, checks=checks) for fitting in progress(fittings, "groups and measures")], names or {})
