"""A few good plans that are kept unlike each other."""

from typing import NamedTuple

import numpy as np

from ..problem import Ints
from .annealer import Rank
from .state import SAME_TRIP, Records


class Member(NamedTuple):
    rank: Rank
    rows: Records
    legs: Ints  # each pair of places that follow each other, as one number


class Population:
    def __init__(self) -> None:
        self.size = 1
        self.members: list[Member] = []  # the best first

    def admit(self, rank: Rank, rows: Records, least_difference: float) -> None:
        """Add a plan. Of two that differ in no more than this share of their legs, the worse one leaves."""
        newcomer = Member(rank, rows, _legs(rows))
        alike = [member for member in self.members if _difference(member, newcomer) <= least_difference]
        if any(member.rank < rank for member in alike):
            return
        if alike:
            self.members = [member for member in self.members if member is not alike[-1]]
        self.members = sorted([newcomer, *self.members], key=lambda member: member.rank)[: self.size]


def _legs(rows: Records) -> Ints:
    places, firsts = rows["place"].astype(np.int64), rows["begins"] != SAME_TRIP
    before = np.where(firsts, 0, np.roll(places, 1))
    inner = np.minimum(places, before) << 32 | np.maximum(places, before)
    return np.unique(np.concatenate([inner, places[np.roll(firsts, -1)]]))


def _difference(one: Member, other: Member) -> float:
    shared = len(np.intersect1d(one.legs, other.legs, assume_unique=True))
    return 1 - shared / max(len(one.legs), len(other.legs), 1)
