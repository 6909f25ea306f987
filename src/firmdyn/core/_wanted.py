"""The further columns that settings ask of a panel. The Snakefile imports this, so it must not import numpy."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from firmdyn.core.columns import STANDARD
from firmdyn.core.settings import StudySettings

UNWEIGHTED = "This study is unweighted: it does not use the sampling weights, and describes the firms in the file."


@dataclass(frozen=True)
class Wanted:
    """Columns by the names that the settings give them. Only `weights` may hold a standard name."""

    text: Sequence[str] = ()
    numbers: Sequence[str] = ()
    others: Sequence[str] = ()
    """Their values decide whether these are numbers or text."""
    weights: Sequence[str] = ()
    measures: Sequence[str] = ()
    """Those of `numbers` that are sizes, or parts of a ratio."""
    stocks: Sequence[str] = ()
    """Those of `measures` that the settings call stocks."""
    unsummed: Sequence[str] = ()
    """Those of `measures` that are a weight or a control as well, and so must not be summed."""

    @classmethod
    def by(cls, studies: Iterable[StudySettings]) -> "Wanted":
        """What the studies of one data set ask for together. A column that any wants as numbers is numbers."""
        studies = list(studies)

        def own(lists: Iterable[Iterable[str]]) -> set[str]:
            return {name for names in lists for name in names} - set(STANDARD)

        weights = {name for one in studies for name in one.weight_columns()}
        measures = own(one._measured_columns() for one in studies)
        numbers = own([weights, measures, *(one.number_columns() for one in studies)])
        return cls(
            text=sorted(own(one.text_columns() for one in studies)),
            numbers=sorted(numbers),
            others=sorted(own(one.other_columns() for one in studies) - numbers),
            weights=sorted(weights),
            measures=sorted(measures),
            stocks=sorted(measures & own(getattr(one, "stocks", ()) for one in studies)),
            unsummed=sorted(measures & own([weights, *map(_controls, studies)])),
        )

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.text, *self.numbers, *self.others]))

    def as_content(self) -> dict[str, list[str]]:
        """The fields that name any column, as plain values for a rule's params."""
        return {key: list(names) for key, names in asdict(self).items() if names}


def _controls(settings: StudySettings) -> list[str]:
    """The columns of the controls, in a study that has that setting, and of its variants' controls."""
    given = [getattr(settings, "controls", None)]
    if isinstance(variants := getattr(settings, "variants", None), dict):
        given += [changes.get("controls") for changes in variants.values() if isinstance(changes, dict)]
    names = [str(name) for one in given if one for name in (one if isinstance(one, list) else [one])]
    return [name[2:] if name[:2] in ("i.", "c.") else name for name in names]


def has_own_measure(settings: StudySettings) -> bool:
    """Whether a study is to fit a column of the user's own, so that it needs no standard size."""
    return any(name not in STANDARD for name in settings._measured_columns())


def ignores_weights(study: StudySettings, studies: Iterable[StudySettings]) -> bool:
    """Whether another study of the data set uses sampling weights, and this one uses none."""
    return not study.weight_columns() and any(one.weight_columns() for one in studies)
