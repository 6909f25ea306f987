"""Trade names and street addresses in a form that can be compared."""

import re
from collections.abc import Sequence

import pandas as pd

from firmdyn.studies.abbring_campbell.method.texas.read import on_distinct

_SHORT = {
    **{"STREET": "ST", "ROAD": "RD", "AVENUE": "AVE", "BOULEVARD": "BLVD", "DRIVE": "DR", "LANE": "LN"},
    **{"HIGHWAY": "HWY", "FREEWAY": "FWY", "PARKWAY": "PKWY", "NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"},
    **{"SUITE": "", "STE": "", "UNIT": ""},
}


def words(text: pd.Series) -> pd.Series:
    """Capitals and digits without accents, one space apart."""
    plain = text.str.normalize("NFKD").str.upper().str.replace("[\u0300-\u036f'\u2019`]", "", regex=True)
    return plain.str.replace("[^A-Z0-9]+", " ", regex=True).str.strip()


def street(addresses: pd.Series) -> pd.Series:
    def shorten(address: str) -> str:
        return " ".join(filter(None, (_SHORT.get(word, word) for word in address.split())))

    return on_distinct(addresses, lambda distinct: words(distinct).map(shorten).astype("str"))


def brand(names: pd.Series) -> pd.Series:
    """A trade name without its branch number and legal form."""

    def strip(distinct: pd.Series) -> pd.Series:
        bare = words(distinct.str.replace(r"(?i)(#|\bNO\b\.?) *\d+", " ", regex=True))
        bare = bare.str.replace(r"\b(THE|AND|INC|LLC|L L C|LTD|LP|CORP|CO)\b", " ", regex=True)
        return words(bare)

    return on_distinct(names, strip)


def has_word(names: pd.Series, wanted: Sequence[str]) -> pd.Series:
    """Whether each name contains one of the `wanted` words as a whole word. The BAR in BAR-B-Q does not count."""
    choices = [re.escape(word) for word in words(pd.Series(list(wanted), dtype="str")) if word]
    plain = words(names).str.replace(r"\bBAR (B|BQ|BQUE|BE QUE)\b", "BARBECUE", regex=True)
    return plain.str.contains(rf"\b(?:{'|'.join(choices)})\b") & bool(choices)
