"""What a reader must know beside a group's one-factor estimates."""

from collections.abc import Sequence

from firmdyn.report.table import Cells

RANKS = range(2, 5)


def industry_note(cells: Cells, group: str) -> str:
    """A note that industry effects were removed. It is empty if the group has one industry, or they are pooled."""
    if not cells.has(group, "rank1", "industry_effects"):
        return ""
    count, share = (cells.value(group, "rank1", term) for term in ("industry_effects", "share_without_effect"))
    said = [f"Firms are compared within industry and year ({count:,.0f} industries)."] if count else []
    if share > 0:
        said.append(
            f"{share:.0%} of the firms are in industries too small for an effect, whose gaps count as intrinsic."
        )
    return " ".join(said)


def rank_note(cells: Cells, group: str, term: str, words: str) -> str:
    """A warning that a model with more factors has the lowest BIC, with that model's estimate of `term`.

    It is empty if the one-factor model has the lowest BIC. `words` is how the sentence names the term.
    """
    for rank in RANKS:
        if cells.value(group, f"rank{rank}", "selected") == 1 and cells.has(group, "rank1", "bic"):
            gap = cells.value(group, "rank1", "bic") - cells.value(group, f"rank{rank}", "bic")
            said = f"The data reject one factor: {rank} factors lower the BIC by {gap:,.0f} points"
            own, other = (cells.value(group, model, term) for model in ("rank1", f"rank{rank}"))
            if not cells.has(group, f"rank{rank}", term):
                return f"{said}."
            return f"{said}, and put {words} at {other:.3f} in place of {own:.3f}."
    return ""


def table_notes(cells: Cells, groups: Sequence[str], *, one_factor: bool) -> list[str]:
    """The `industry_note` and `rank_note` of each group, as notes under a table."""
    notes = []
    for group in groups:
        rank = rank_note(cells, group, "var_innovation", "the variance of innovations") if one_factor else ""
        if said := " ".join(filter(None, [industry_note(cells, group), rank])):
            notes.append(f"{group}: {said}" if len(groups) > 1 else said)
    return notes
