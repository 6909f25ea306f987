"""Which parameters a model leaves free, and their place in one vector."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.klette_raknerud.method.patterns import Moments
from firmdyn.studies.klette_raknerud.model import Parameters


@dataclass(frozen=True)
class Specification:
    """A model for a sample.

    The innovation and intrinsic factors are lower triangular with `rank` columns. The structural model (equations 24
    and 25) has rank 1, one loading and one capital coefficient for all measures but capital, and capital's two
    loadings in the same ratio to the others'. That ratio is the last entry of the vector.
    """

    measures: tuple[str, ...]
    rank: int
    structural: bool
    n_years: int
    has_capital: bool
    has_births: bool
    has_incumbents: bool

    @classmethod
    def of(cls, model: str, moments: Moments) -> "Specification":
        return cls(
            measures=tuple(moments.measures),
            rank=int(model.removeprefix("rank")) if model.startswith("rank") else 1,
            structural=model == "structural",
            n_years=len(moments.years),
            has_capital=moments.has_capital,
            has_births=moments.firms(born=True) > 0,
            has_incumbents=moments.firms(born=False) > 0,
        )

    @cached_property
    def _scaled(self) -> FloatArray:
        """1 for the measure whose loadings carry the structural model's ratio."""
        tied = self.structural and len(self.measures) > 1
        return np.array([tied and name == "capital" for name in self.measures], dtype=np.float64)

    @cached_property
    def places(self) -> dict[str, IntArray]:
        """For each entry of each parameter, its place in the vector, or -1 where it is fixed at zero."""
        size = len(self.measures)

        def triangle(columns: int) -> IntArray:
            free = np.tri(size, columns, dtype=bool)
            return np.where(free, free.cumsum().reshape(free.shape) - 1, -1)

        loadings = np.zeros((size, 1), dtype=np.int64) if self.structural else triangle(self.rank)
        layouts = {
            "innovation": (loadings, True),
            "intrinsic": (loadings, self.has_births),
            "incumbent": (triangle(size), self.has_incumbents),
            "noise": (triangle(size), True),
            "capital": (self._scaled.astype(np.int64) if self.structural else np.arange(size), self.has_capital),
            "incumbent_mean": (np.arange(size), self.has_births and self.has_incumbents),
            "year_effects": (np.arange(self.n_years * size).reshape(-1, size), True),
        }
        places, used = {}, 0
        for name, (layout, present) in layouts.items():
            places[name] = np.where((layout >= 0) & present, layout + used, -1)
            used += (layout.max() + 1) * present
        return places

    @property
    def has_ratio(self) -> bool:
        return bool(self._scaled.any())

    @cached_property
    def size(self) -> int:
        """The number of free parameters."""
        return int(self.places["year_effects"].max()) + 1 + self.has_ratio

    def parameters(self, vector: FloatArray) -> Parameters:
        padded = np.append(vector, 0.0)
        values = {name: padded[place] for name, place in self.places.items()}
        for name in ("innovation", "intrinsic"):
            values[name] *= self._multiplier(vector)
        return Parameters(**values)

    def _multiplier(self, vector: FloatArray) -> FloatArray:
        return np.where(self._scaled > 0, vector[-1], 1.0)[:, None]

    def vector(self, parameters: Parameters) -> FloatArray:
        """Pack parameters into the model's vector. Entries that the model restricts to be equal are averaged."""
        total, count = np.zeros(self.size + 1), np.zeros(self.size + 1)
        for name, place in self.places.items():
            kept = self._scaled == 0 if name in ("innovation", "intrinsic") else slice(None)
            np.add.at(total, place[kept], getattr(parameters, name)[kept])
            np.add.at(count, place[kept], 1)
        vector = (total / np.maximum(count, 1))[:-1]
        if self.has_ratio:
            loading = vector[self.places["innovation"][0, 0]]
            vector[-1] = self._scaled @ parameters.innovation[:, 0] / (loading or 1.0)
        return vector

    def pull_back(self, vector: FloatArray, gradient: Parameters) -> FloatArray:
        """The chain rule: a gradient with respect to the parameters, as one with respect to the vector."""
        padded, total = np.append(vector, 0.0), np.zeros(self.size + 1)
        for name, place in self.places.items():
            part = getattr(gradient, name)
            if self.has_ratio and name in ("innovation", "intrinsic"):
                total[-2] += self._scaled @ (part * padded[place])[:, 0]
                part = part * self._multiplier(vector)
            total += np.bincount(place.ravel() % len(total), weights=part.ravel(), minlength=len(total))
        return total[:-1]
