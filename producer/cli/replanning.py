"""From --start-from, --lock, --withdraw, --now and --change-cost to an instance's `earlier_plan`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from ...core.formats.files import naming
from ...core.formats.routes import read_routes
from ...core.formats.views.derived import cargo_of, start_depots
from ...core.formats.views.wording import clock
from ...core.model import Fault, InputError, Instance, Route, faults_of, parse_instance
from ...core.model.check import complete_plan
from ...core.model.earlier_plan import EarlierPlan, EarlierRoute, Withdrawn
from ...core.model.parsing import quoted
from .terminal import say, warn

_DAY = 24 * 60
_TRIP = re.compile(r"(.+)/([0-9]{1,9})", re.DOTALL)
_UNIT = re.compile(r"(.+?)(?: ?#| )([0-9]{1,9})", re.DOTALL)
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,9}")


class _Named(NamedTuple):
    """A vehicle, or one of its trips, as a flag names it."""

    vehicle: str
    unit: int
    trip: int | None

    def covers(self, route: Route) -> bool:
        return (route.vehicle, route.unit) == (self.vehicle, self.unit) and self.trip in (None, route.trip)


class Replanning:
    """The flags of one command. `terms` has `now` and `change_cost`, as far as they are given."""

    def __init__(
        self,
        lock: Sequence[str] | None = None,
        withdraw: Sequence[str] | None = None,
        now: str | None = None,
        change_cost: float | None = None,
    ) -> None:
        self._texts = {"--lock": lock or [], "--withdraw": withdraw or []}
        self.terms = _terms(now, change_cost)
        self._jobs: dict[tuple[str, str], list[str]] = defaultdict(list)  # where each flag's text fitted
        self._settled: set[tuple[str, str]] = set()
        self._obstacles: dict[tuple[str, str], str] = {}

    def __bool__(self) -> bool:
        return bool(self.terms or any(self._texts.values()))

    def from_file(self, instance: Instance, start_from: Path | None, encoding: str | None) -> Instance:
        """`applied` for a command of one instance, whose earlier plan is in the file `start_from`."""
        routes = None if start_from is None else self._earlier_routes(instance, start_from, encoding)
        if routes is None and instance.earlier_plan is None and self.terms.get("change_cost"):
            raise InputError([Fault("--change-cost", "needs --start-from")])
        with naming(start_from) if start_from else nullcontext():
            instance = self.applied(instance, routes)
        self.refuse_unmatched()
        return instance

    def _earlier_routes(self, instance: Instance, path: Path, encoding: str | None) -> list[Route]:
        given = read_routes(path, instance, encoding=encoding, keep_unknown_orders=True)
        for note in given.notes:
            say(f"note: {path}: {note}")
        served = {stop.customer for route in given.routes for stop in route.stops}
        if served and served.isdisjoint(customer.id for customer in instance.customers):
            warn([f"{path} serves none of this instance's orders; is it the right plan?"])
        if given.plan:
            return given.routes
        from ...core.jobs.settings import Settings
        from ..osrm import with_roads  # loads numpy and an HTTP client

        instance = with_roads(instance.model_copy(update={"earlier_plan": None}), Settings())[0]
        if instance.has_times:
            warn([f"{path} is a table, so its times were worked out anew; a plan in JSON keeps them"])
        return complete_plan(instance, given.routes).routes

    def applied(
        self, instance: Instance, routes: Sequence[Route] | None, names: Sequence[str] = ()
    ) -> Instance:
        """The instance with its earlier plan. `routes` replace any that it has; `names` are its depots'."""
        if not routes and not self:
            return instance
        given = instance.earlier_plan or EarlierPlan()
        standing = given.routes if routes is None else routes
        locks = list(self.matches("--lock", instance, standing, names))
        withdrawn = {(it.vehicle, it.unit) for it in given.withdrawn}
        withdrawn |= {(it.vehicle, it.unit) for it in self.matches("--withdraw", instance, standing, names)}
        # What the instance had locked stays so when a re-plan is planned again.
        kept = {cargo_of(route) for route in given.routes if route.locked}
        earlier = [
            EarlierRoute(
                **dict(route) | {"locked": cargo_of(route) in kept or any(it.covers(route) for it in locks)}
            )
            for route in standing
        ]
        if "now" in self.terms and any(route.start is None for route in standing):
            warn(["the earlier plan has trips without times, which --now cannot lock; see --lock"])
        if "now" in self.terms:
            warn(list(_doubts_of_day(self.terms["now"], standing)))
        out_of_service = [Withdrawn(vehicle=vehicle, unit=unit) for vehicle, unit in sorted(withdrawn)]
        plan = given.model_copy(update={"routes": earlier, "withdrawn": out_of_service, **self.terms})
        return parse_instance(dict(instance, earlier_plan=plan))

    def settle(self) -> None:
        """Look no further for the vehicles that have been found so far."""
        self._settled = {named for named, jobs in self._jobs.items() if jobs}

    def refuse_unmatched(self) -> None:
        """Raise InputError for each flag that has not named exactly one vehicle in the instances so far."""
        faults = []
        for flag, texts in self._texts.items():
            for text in dict.fromkeys(texts):
                jobs = self._jobs[flag, text]
                if len(jobs) > 1:
                    example = quoted(f"{jobs[0]}:{text}")
                    cause = f"{len(jobs):,} depots have such a vehicle; name one, as in {example}"
                elif not jobs:
                    cause = self._obstacles.get(
                        (flag, text), "there is no such vehicle; write it like truck#3"
                    )
                else:
                    continue
                faults.append(Fault(f"{flag} {quoted(text)}", cause))
        if faults:
            raise InputError(faults)

    def matches(
        self, flag: str, instance: Instance, routes: Sequence[Route], names: Sequence[str] = ()
    ) -> Iterator[_Named]:
        """What a flag names in an instance, whose depots go by `names`. Settled texts are passed over."""
        for text in dict.fromkeys(self._texts[flag]):
            if (flag, text) in self._settled:
                continue
            try:
                named = _find(text, instance, names)
                if named is None:
                    continue
                _check(flag, named, instance, routes)
            except ValueError as obstacle:
                self._obstacles[flag, text] = str(obstacle)
            else:
                self._jobs[flag, text].append(names[0] if names else instance.name)
                yield named


def _terms(now: str | None, change_cost: float | None) -> dict[str, float]:
    """--now and --change-cost as the model's fields, if they are given."""
    minutes = int(now) if now and _PLAIN_NUMBER.fullmatch(now) else now
    given = {name: it for name, it in (("now", minutes), ("change_cost", change_cost)) if it is not None}
    try:
        terms = EarlierPlan.model_validate(given)
    except ValidationError as error:
        faults = [Fault(f"--{it.place.replace('_', '-')}", it.cause) for it in faults_of(error)]
        raise InputError(faults) from None
    if isinstance(minutes, int) and 0 < minutes <= 24:
        warn([f"--now {minutes} is {minutes} minutes after midnight; the hour is written {minutes}:00"])
    return {name: getattr(terms, name) for name in given}


def _doubts_of_day(now: float, routes: Sequence[Route]) -> Iterator[str]:
    """On a night shift, 01:00 is meant as 25:00, and would lock nothing."""
    has_begun = any(route.start is not None and route.start < now for route in routes)
    if not has_begun and any((route.end or 0) > now + _DAY for route in routes):
        yield f"--now {clock(now)} is before every trip; after midnight it is written {clock(now + _DAY)}"


def _find(text: str, instance: Instance, names: Sequence[str]) -> _Named | None:
    """An id may itself hold `:`, `#` or `/`, so each reading is tried against the fleet."""
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicles}
    starts = start_depots(instance)
    for depot, vehicle, unit, trip in _readings(text.strip()):
        if vehicle not in counts:
            continue
        if depot not in (None, starts[vehicle].id, *(names if len(instance.all_depots) == 1 else ())):
            continue
        if unit is None and counts[vehicle] != 1:
            raise ValueError(f"is a type of vehicle; say which one, as in {quoted(f'{vehicle}#1')}")
        return _Named(vehicle, 1 if unit is None else unit, trip)
    return None


def _readings(text: str) -> Iterator[tuple[str | None, str, int | None, int | None]]:
    """Each way to take the text as [depot:]vehicle[#unit][/trip], the one with the longest id first."""
    cuts = [(text[:index], text[index + 1 :]) for index, sign in enumerate(text) if sign in ":/"]
    for depot, rest in [(None, text), *cuts]:
        with_trip = _TRIP.fullmatch(rest)
        for vehicle, trip in [(rest, None), *([(with_trip[1], int(with_trip[2]))] if with_trip else [])]:
            yield depot, vehicle, None, trip
            if with_unit := _UNIT.fullmatch(vehicle):
                yield depot, with_unit[1], int(with_unit[2]), trip


def _check(flag: str, named: _Named, instance: Instance, routes: Sequence[Route]) -> None:
    if flag == "--lock":
        if not any(map(named.covers, routes)):
            missing = "no trip" if named.trip is None else f"no trip {named.trip}"
            raise ValueError(f"has {missing} in the earlier plan" if routes else "needs --start-from")
        return
    count = next(vehicle.count for vehicle in instance.vehicles if vehicle.id == named.vehicle)
    if named.trip is not None:
        raise ValueError("a whole vehicle is withdrawn; --lock the trips that it still drives")
    if named.unit < 1:
        raise ValueError("vehicles are numbered from 1")
    if count is not None and named.unit > count:
        raise ValueError(f"there is no such vehicle, as the count of {quoted(named.vehicle)} is {count:,}")
