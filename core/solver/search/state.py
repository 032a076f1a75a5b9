"""The arrays that the search works on.

A route is one trip: a ring of visits whose head, at the depot, is the visit with the route's own number.
The trips of one vehicle are chained, and so are the visits to one customer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Record = Any  # one row of a record array; kernels read and write its fields as attributes
Records = NDArray[Any]

NONE = -1
DEPOT = 0
FORBIDDEN = 1e100  # a price that nothing is worth, but that gives 0 when nothing is bought

# Rows of `State.totals`.
NOW, ACCEPTED, BEST = range(3)

# Values of `SETUP.rounding`.
EXACT, NEAREST, TENTH_DOWN = range(3)


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# What the instance is like. A rule that it does not have is switched off here and costs next to nothing.
SETUP = _record(
    size=np.int64,
    active_count=np.int64,  # customers to whom anything can be delivered
    neighbour_count=np.int64,
    type_count=np.int64,
    load_count=np.int64,  # loads beside the capacity
    pool_slots=np.int64,
    pool_rows=np.int64,
    least_missing=np.int64,  # what no plan can deliver
    no_road=np.float64,  # the length that stands for a missing road
    unit_cost=np.float64,  # roughly, of carrying one unit to a customer
    mischief=np.float64,  # the share of iterations that are playful
    rounding=np.int64,
    tabled=np.bool_,  # distances are looked up, not computed
    spherical=np.bool_,
    symmetric=np.bool_,
    plain_roads=np.bool_,  # symmetric tables, round trips, and no position that a rule forbids
    timed=np.bool_,
    audited=np.bool_,  # a route can break a rule of time, road or load
    multi_trip=np.bool_,
    shiftable=np.bool_,  # orders may be split, and only the capacity limits a load
    overloadable=np.bool_,  # the search may pass through overloaded plans
)

POINT = _record(x=np.float64, y=np.float64, z=np.float64)

CUSTOMER = _record(
    min_delivery=np.int64,
    lot_size=np.int64,
    max_visits=np.int64,
    remoteness=np.float64,
    key=np.int64,  # random; the sum over a cluster identifies it
    bulk=np.float64,  # the order, in loads of the largest vehicle
    service_time=np.float64,
    earliest=np.float64,
    latest=np.float64,
    divisible=np.bool_,  # any whole quantity makes a delivery
)

VEHICLE_TYPE = _record(
    capacity=np.int64,
    available=np.int64,  # vehicles not in use
    max_trips=np.int64,
    key=np.int64,  # as for a customer, but 0 unless vehicles of this type can run out
    distances_at=np.int64,  # where the type's tables begin in `State.tables`
    durations_at=np.int64,  # or NONE, to go by `pace`
    pace=np.float64,  # minutes for a unit of distance
    fixed_cost=np.float64,
    cost_per_distance=np.float64,
    earliest=np.float64,
    latest=np.float64,
    reload_time=np.float64,
    returns=np.bool_,
)

VISIT = _record(
    quantity=np.int64,
    leg=np.float64,  # the distance to the next visit
    number=np.int32,
    place=np.int32,
    route=np.int32,
    next=np.int32,  # or, while the slot is unused, the next unused one
    previous=np.int32,
    sibling=np.int32,  # the next visit to the same customer
    elder=np.int32,  # the one before it
    edited=np.bool_,
)

ROUTE = _record(
    room=np.int64,
    distance=np.float64,
    number=np.int32,
    vehicle_type=np.int32,  # NONE while the slot is unused
    stops=np.int32,
    next_trip=np.int32,  # or, while the slot is unused, the next unused one
    previous_trip=np.int32,
    open_ended=np.bool_,
    edited=np.bool_,
)

ORDER = _record(missing=np.int64, number=np.int32, first_visit=np.int32, visits=np.int32, edited=np.bool_)

TOTALS = _record(
    cost=np.float64,
    missing=np.int64,
    overload=np.int64,  # the quantity beyond capacity on all routes; a plan with any is only passed through
    stops=np.int64,
    routes=np.int64,
    route_end=np.int64,  # no slot from here on has been used
    unused_visit=np.int64,
    unused_route=np.int64,
)

# Derived from a vehicle's visits by `schedule.audit`: how early it can leave a place, how late it may arrive.
TIMING = _record(departure=np.float64, deadline=np.float64)

# The last round, of each kind, that has dealt with a route; this saves clearing flags.
MARKS = _record(ruined=np.int64, listed=np.int64, reached=np.int64, unsaved=np.bool_)

# A way to deliver to the customer in hand. With `route` NONE it is a new trip between the two that are named.
OFFER = _record(
    cost=np.float64,
    room=np.int64,
    route=np.int32,
    after=np.int32,
    vehicle_type=np.int32,
    previous_trip=np.int32,
    next_trip=np.int32,
    taken=np.bool_,
)

# A route that can relieve its `parent` link, by taking a quantity from visit `giver` onto visit `taker`.
CHAIN_LINK = _record(spare=np.int64, route=np.int32, parent=np.int32, giver=np.int32, taker=np.int32)

PENDING = _record(key=np.float64, place=np.int64)

# Counters and choices of the iteration under way.
WORK = _record(
    random=np.uint64,
    round=np.int64,
    edited_visits=np.int64,
    edited_routes=np.int64,
    edited_orders=np.int64,
    unsaved_routes=np.int64,
    pooled=np.int64,
    pool_rows=np.int64,
    loaded_clusters=np.int64,
    pooling=np.bool_,
    pending=np.int64,
    offers=np.int64,
    allowance=np.float64,  # what the customer in hand may add to the cost, if the change is to be kept
    whole_cost=np.float64,  # of the cheapest offer that takes all that is missing
    overload_price=np.float64,  # for each unit; it follows how often the plan is overloaded
    focus_count=np.int64,
    price=np.float64,  # the same in this iteration, or FORBIDDEN
    favoured_type=np.int64,  # the only type of new vehicle on offer, or NONE for all
    next_short=np.int64,  # where the look for an unfinished order goes on
    reckless=np.bool_,  # any position will do, even on a road that a later visit must supply
    playful=np.bool_,  # a visit may be worth having as a shortcut, however little it delivers
    shifting=np.bool_,  # room may be made along chains of routes
    last_resort=np.bool_,  # a delivery may leave a rest that is too small to deliver
    drained=np.bool_,  # shifting has emptied a visit
)

# A plan in flat form, a row for each stop in driving order.
STOP_ROW = _record(quantity=np.int64, place=np.int32, vehicle_type=np.int32, begins=np.int32)
SAME_TRIP, NEW_TRIP, NEW_VEHICLE = range(3)


CLUSTER = _record(key=np.int64, cost=np.float64, first_row=np.int32, stops=np.int32)


class State(NamedTuple):
    # The instance.
    setup: Records
    customers: Records
    points: Records
    active: NDArray[np.int32]
    neighbours: NDArray[np.int32]  # for each place, itself and then the nearest active customers
    tables: NDArray[np.float64]
    unit_loads: NDArray[np.float64]  # by place and load
    max_loads: NDArray[np.float64]  # by vehicle type and load
    fleet: Records
    # The plan being changed, and what follows from it.
    visits: Records
    routes: Records
    orders: Records
    totals: Records
    timings: Records
    loads: NDArray[np.float64]  # by route and load
    # Rows as they were before this iteration changed them.
    visit_log: Records
    route_log: Records
    order_log: Records
    # The best plan, and the routes that have changed since it was saved.
    best_visits: Records
    best_routes: Records
    unsaved: NDArray[np.int32]
    # Clusters that have been seen, and their stops.
    pool: Records
    pool_rows: Records
    loaded_keys: NDArray[np.int64]  # of the clusters of the plan last loaded
    # Scratch space.
    focus: NDArray[np.int32]  # the customers around whom plans are ruined
    work: Records
    marks: Records
    shortlist: NDArray[np.int32]
    offers: Records
    chain: Records
    pending: Records
