"""The settings of a data set's `tax_returns` source."""

from pathlib import Path
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from firmdyn.core.settings import Strict

# Abbring and Campbell (2003), footnote 3.
BAR_WORDS = ["bar", "cantina", "cocktail", "drink", "lounge", "pub", "saloon", "tap", "tavern"]
FOOD_WORDS = [
    *("restaurant", "bistro", "brasserie", "cafe", "club", "diner", "dining", "food", "grill", "grille", "hotel"),
    *("oyster", "restaurante", "shrimp", "steak", "steakhouse", "sushi", "trattoria"),
]
MONTH = r"^\d{4}-(0[1-9]|1[0-2])$"


def public_part(url: str) -> str:
    """The address without a password or a query, which may hold a token."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


class Steps(Strict):
    """The choices on the way from returns to bars."""

    floor: float = Field(750 / 0.14, gt=0)
    """Monthly receipts below this many dollars count as zero. The default is the paper's $750 of tax at 14%."""
    bar_words: list[str] = Field(BAR_WORDS, min_length=1)
    """A bar's first trade name has one of these words."""
    food_words: list[str] = Field(FOOD_WORDS)
    """It has none of these."""
    placeholder_taxes: list[float] = Field([2999.99, 2999.92, 99.96])
    """Amounts that the monthly files show for a return that was not filed."""
    complete_share: float = Field(0.95, ge=0, le=1)
    """A month is complete if it has this share of the permits of the months around it."""
    first_month: str | None = Field(None, pattern=MONTH)
    """As YYYY-MM. Earlier months count as incomplete."""
    last_month: str | None = Field(None, pattern=MONTH)
    """As YYYY-MM. Later months count as incomplete."""
    quiet_months: int = Field(3, ge=1)
    """The complete months without sales that must precede a birth and follow an exit."""
    part_months: Literal["drop", "keep"] = "drop"
    """What becomes of a first and a last month where there are no licence dates to prorate them by."""
    fewest_in_county: int = Field(5, ge=1)
    """Counties that ever have fewer establishments share one deflator. The paper has 1."""


class TaxReturns(Steps):
    """Texas mixed-beverage tax returns, as monthly files or as the open-data portal's export."""

    path: Path | list[Path] | None = None
    """A file, a folder or a pattern with *, or a list of them, relative to the config file."""
    url: str | None = Field(None, pattern=r"^https?://")
    """In place of `path`: where to download the export."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if bool(self.path) == bool(self.url):
            raise ValueError("give exactly one of path, url")
        return self
