"""From the instances that earlier releases gave their jobs to a night's groups, locks and withdrawals."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ....core.formats.views.derived import start_depots
from ....core.formats.views.shares import home_depots
from ....core.model import Instance, Route
from ....core.model.earlier_plan import EarlierRoute
from ..jobs import as_in_tables
from ..model import Night, Unit, Withdrawal
from ..parts import Group, Key, Origin, qualified


def group_of(depots: Sequence[str], instance: Instance, homes: Mapping[str, str]) -> Group:
    """The group that a job's instance stands for. `homes` has the depots of orders that name none."""
    if len(depots) == 1:
        orders = [Key(depots[0], order.id) for order in instance.customers]
        vehicles = [Key(depots[0], vehicle.id) for vehicle in instance.vehicles]
    else:
        known = {order: depot for order, depot in homes.items() if depot in depots}
        known |= home_depots(instance, (order for order in instance.customers if order.id not in known))
        orders = _in_tables([Key(known[order.id], order.id) for order in instance.customers])
        vehicles = _in_tables([Key(depot.id, name) for name, depot in start_depots(instance).items()])
    origins = [Origin(*key, is_free=homes.get(key.id) == key.depot) for key in orders]
    return Group.of(depots, instance, origins, [Origin(*key) for key in vehicles])


def _in_tables(keys: list[Key]) -> list[Key]:
    """A joint job has put the depot in front of an id only if another of its depots has the same."""
    bare = [key._replace(id=key.id.removeprefix(qualified(key.depot, ""))) for key in keys]
    uses = Counter(short.id for key, short in zip(keys, bare, strict=True) if short != key)
    return [short if uses[short.id] > 1 else key for key, short in zip(keys, bare, strict=True)]


def vehicle_of(group: Group, route: Route) -> Unit:
    """A type that had left the fleet is known from its route alone."""
    if route.vehicle in group.vehicle_keys:
        return Unit(*group.vehicle_keys[route.vehicle], route.unit)
    depot = route.depot if route.depot and route.depot in group.depots else group.depots[0]
    return Unit(depot, route.vehicle.removeprefix(qualified(depot, "")), route.unit)


def with_terms(night: Night, groups: Sequence[Group]) -> Night:
    """The night with the trips, locks, withdrawals, time and price of the groups' earlier plans."""
    days: dict[Unit, list[EarlierRoute]] = defaultdict(list)
    for group in groups:
        if (terms := group.instance.earlier_plan) is None:
            continue
        for route, renamed in zip(terms.routes, as_in_tables(group, terms.routes), strict=True):
            vehicle = vehicle_of(group, route)
            days[vehicle].append(renamed.model_copy(update={"vehicle": vehicle.vehicle}))
        withdrawn = [
            Withdrawal(Unit(*group.vehicle_keys[entry.vehicle], entry.unit)) for entry in terms.withdrawn
        ]
        night = night.replace(
            withdrawn=sorted([*night.withdrawn, *withdrawn]), now=terms.now, change_cost=terms.change_cost
        )
    return night.with_days(days)


def without(group: Group, *fields: str) -> Group:
    """The group with these fields of its instance left out."""
    members = group.members
    return Group.of(*members._replace(instance=members.instance.model_copy(update=dict.fromkeys(fields))))
