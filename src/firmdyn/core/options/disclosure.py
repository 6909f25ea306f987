"""An office's rules. The config imports this, so it must not import numpy or pandas."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, model_validator

from firmdyn.core.settings import Strict

Preset = Literal["acro", "bundesbank", "census"]
_USUAL = {"largest": 2, "top_two_share": 0.85, "p_percent": 10, "min_freedom": 10, "check_dummies": False}
PRESETS: dict[str, dict[str, Any]] = {
    "acro": _USUAL | {"min_firms": 10, "top_two_share": 0.9},
    "bundesbank": _USUAL | {"min_firms": 5, "p_percent": 0, "min_freedom": 0, "check_dummies": True},
    "census": _USUAL | {"min_firms": 15, "round_estimates": 4, "round_counts": "census", "hide_thresholds": True},
}


def _filled_from_preset(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options, with those that they leave out filled in from the preset that their key `rules` names."""
    return PRESETS.get(str(options.get("rules")), {}) | dict(options)


class Disclosure(Strict):
    """What `firmdyn export` suppresses."""

    rules: Preset | None = None
    """An office's rules, which fill in the keys that you leave out."""
    min_firms: int = Field(10, ge=3)
    """A cell needs at least this many firms."""
    top_two_share: float = Field(0.85, gt=0, le=1)
    """Its `largest` firms may hold at most this share of its total: the k of the (n, k) rule."""
    largest: int = Field(2, ge=1)
    """The n of that rule."""
    p_percent: float = Field(10, ge=0)
    """All but the two largest firms must hold at least this percentage of the largest's value."""
    min_freedom: int = Field(10, ge=0)
    """A model needs this many more observations than parameters."""
    check_dummies: bool = False
    """Every dummy of a model needs `min_firms`, even if its coefficient is not released."""
    round_estimates: int | None = Field(None, ge=1, le=15)
    """Significant digits."""
    round_counts: Literal["if_needed", "tens", "census"] = "if_needed"
    """if_needed: to tens, where exact counts would give a small one. census: as the US Census Bureau does."""
    hide_thresholds: bool = False
    """Keep these rules out of the released files."""

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: Any) -> Any:
        return _filled_from_preset(given) if isinstance(given, Mapping) else given

    @property
    def _fails_at_limit(self) -> bool:
        """Whether a share of exactly `top_two_share` fails, as it does in ACRO and in sdcLog."""
        return self.rules in ("acro", "bundesbank")

    @property
    def _counts_zeros(self) -> bool:
        """Whether a firm whose value is zero counts towards `min_firms`. In sdcLog it does not."""
        return self.rules != "bundesbank"

    @property
    def safe_top_two_share(self) -> float:
        """The highest share of the two largest firms that is sure to meet both the (n, k) rule and the p% rule.

        It is used where only that share is known.
        """
        return min(self.top_two_share * min(1, 2 / self.largest), 100 / (100 + self.p_percent))

    def in_words(self) -> str:
        limit = f"{self.top_two_share:.0%} or more" if self._fails_at_limit else f"over {self.top_two_share:.0%}"
        said = [
            f"Cells with fewer than {self.min_firms} firms are suppressed",
            f"so are those whose {self.largest} largest hold {limit} of their total",
        ]
        if self.p_percent:
            said.append(f"those that fail the p% rule at {self.p_percent:g}%")
        if self.min_freedom:
            said.append(f"models with under {self.min_freedom} degrees of freedom")
        if self.check_dummies:
            said.append(f"models with a dummy for fewer than {self.min_firms} firms")
        return f"{'; '.join(said)}. The same rules hold for the differences between released samples."
