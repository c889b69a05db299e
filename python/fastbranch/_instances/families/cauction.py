"""Combinatorial auctions with arbitrary relationships (Leyton-Brown, Pearson and Shoham 2000)."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveInt

from fastbranch._instances.families.family import Family, incidence, rounded
from fastbranch._instances.instance import Instance

_Numbers = NDArray[np.float64]
_Bundle = tuple[int, ...]


class CombinatorialAuction(Family):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "easy": {},
        "medium": {"items": 200, "bids": 1000},
        "hard": {"items": 300, "bids": 1500},
    }

    items: int = Field(default=100, ge=2)
    bids: PositiveInt = 500
    add_item: float = Field(default=0.7, ge=0, lt=1)
    substitutes: int = Field(default=5, ge=0)

    @property
    def entries(self) -> int:
        return self.items * max(self.items, self.bids)

    def make(self, rng: np.random.Generator, index: int) -> Instance:
        values = rng.uniform(1, 100, self.items)
        upper = np.triu(rng.random((self.items, self.items)), k=1)
        compatibility = (upper + upper.T) / (upper + upper.T).sum(axis=1, keepdims=True)
        bundles: list[_Bundle] = []
        prices: list[float] = []
        goods = self.items
        while len(bundles) < self.bids:
            offers = self._bidder(rng, values, compatibility, room=self.bids - len(bundles))
            dummy = (goods,) if len(offers) > 2 else ()  # lets only one of these bids win
            goods += len(dummy)
            bundles += [bundle + dummy for bundle in offers]
            prices += offers.values()
        bid_of_entry = np.repeat(np.arange(self.bids), [len(bundle) for bundle in bundles])
        wanted = incidence(np.concatenate(bundles), bid_of_entry, (goods, self.bids))
        return Instance.from_arrays(
            rounded(np.array(prices)), wanted, rhs=1, upper=1, maximize=True
        )

    def _bidder(
        self, rng: np.random.Generator, values: _Numbers, compatibility: _Numbers, room: int
    ) -> dict[_Bundle, float]:
        interest = rng.random(self.items)
        private = values + 50 * (2 * interest - 1)
        size = min(int(rng.geometric(1 - self.add_item)), self.items)

        def grow(first: int) -> _Bundle:
            bundle = [first]
            while len(bundle) < size:
                appeal = interest * compatibility[bundle].sum(axis=0)
                appeal[bundle] = 0
                bundle.append(_draw(rng, appeal))
            return tuple(sorted(bundle))

        def price(bundle: _Bundle) -> float:
            return float(private[list(bundle)].sum() + size**1.2)

        first = grow(_draw(rng, interest))
        if price(first) < 0:
            return {}
        offers = {first: price(first)}
        least_value = values[list(first)].sum() / 2
        for bundle in sorted(map(grow, first), key=price, reverse=True):
            if len(offers) >= min(self.substitutes + 1, room):
                break
            affordable = 0 <= price(bundle) <= 1.5 * offers[first]
            if affordable and values[list(bundle)].sum() >= least_value:
                offers[bundle] = price(bundle)
        return offers


def _draw(rng: np.random.Generator, weights: _Numbers) -> int:
    totals = np.cumsum(weights)
    return int(np.searchsorted(totals, rng.random() * totals[-1], side="right"))
