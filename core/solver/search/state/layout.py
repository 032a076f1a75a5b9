"""The records and arrays of a search.

A route is one trip. It begins and ends with a visit that has no order: visit 2r is route r's departure and
visit 2r + 1 its end. A vehicle's whole day is one chain of visits, in which each trip's end is followed by
the next one's departure. The visits that serve an order are chained too.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Record = Any  # one row of a record array; kernels read and write its fields as attributes
Records = NDArray[Any]

NONE = -1
FORBIDDEN = 1e100  # a price that nothing is worth, but that gives 0 when nothing is bought
UNBOUNDED = 2**61  # a quantity

# What the scratch arrays hold.
MOST_INSERTIONS = 256
MOST_CHANGED_LEGS = 16  # the latest, as positions to look at
LONGEST_CHAIN = 10  # routes, along which quantities are shifted
MOST_LABELS = 32  # choices of windows and breaks; those that can be through soonest stay

# Rows of `State.totals` and of `State.standings`.
NOW, ACCEPTED = range(2)
BEST = 1

PIN_LEVEL = 0  # where there are pins, their shortfall comes before that of the highest priority

# Values of `SETUP.rounding`.
EXACT, NEAREST, TENTH_DOWN = range(3)


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# What the instance is like. A rule that it does not have is switched off here and costs next to nothing.
SETUP = _record(
    order_count=np.int64,  # with the depots
    active_count=np.int64,  # orders of which anything can be delivered
    neighbour_count=np.int64,
    type_count=np.int64,
    load_count=np.int64,  # beside the capacity, which with pickups is one of them too
    level_count=np.int64,
    nowhere=np.int64,  # the place at which open routes end, and the last of each table
    trial_visit=np.int64,  # a slot that is never part of the plan
    pool_slots=np.int64,
    pool_rows=np.int64,
    least_shortfall=np.int64,
    rounding=np.int64,
    no_road=np.float64,  # the length that stands for a missing road
    step=np.float64,  # the value of a step between neighbours
    unit_cost=np.float64,  # roughly, of carrying one unit to a customer
    trip_cost=np.float64,  # roughly
    change_cost=np.float64,
    # What the search adds to the cost, so that it leans towards the better of equally dear plans.
    distance_weight=np.float64,
    stop_weight=np.float64,
    minute_weight=np.float64,
    # Roads.
    tabled=np.bool_,  # distances are looked up, not computed
    spherical=np.bool_,
    symmetric=np.bool_,
    closed_roads=np.bool_,
    shared_places=np.bool_,  # some place has several orders
    # Rules.
    has_times=np.bool_,
    timed=np.bool_,  # a time can rule a route out
    paid_time=np.bool_,  # the length of a day adds to its value
    windowed=np.bool_,
    exact_times=np.bool_,  # breaks or several windows, which no single summary can hold
    timed_quantities=np.bool_,
    setup_times=np.bool_,
    release_times=np.bool_,
    pickups=np.bool_,
    limited=np.bool_,
    restricted=np.bool_,
    pinned=np.bool_,
    stocked=np.bool_,
    penalties=np.bool_,
    multi_trip=np.bool_,
    summarised=np.bool_,  # visits have summaries of times or loads
    positional=np.bool_,  # a rule looks at where on its route a stop is
    ruled=np.bool_,  # there is any rule beside the capacity and those of splitting
    # Moves.
    shiftable=np.bool_,  # some order may be split
    overloadable=np.bool_,  # the search may pass through overloaded plans
    unequal_fleet=np.bool_,  # the same trips may cost less on another vehicle
)

POINT = _record(x=np.float64, y=np.float64, z=np.float64)

ORDER = _record(
    min_delivery=np.int64,
    lot_size=np.int64,
    max_visits=np.int64,
    unavoidable=np.int64,  # what no plan can deliver
    penalty=np.float64,  # for a unit, or FORBIDDEN if the order has a priority instead
    earliest=np.float64,  # of all its windows
    latest=np.float64,
    service_time=np.float64,
    unit_time=np.float64,
    setup_time=np.float64,
    release_time=np.float64,
    remoteness=np.float64,
    bulk=np.float64,  # the order, in loads of the largest vehicle
    key=np.int64,  # random; the sum over a cluster identifies it
    ready=np.float32,  # no stop for it is over before this
    due=np.float32,  # and none begins after this; both are rounded outwards
    place=np.int32,
    level=np.int32,
    access_class=np.int32,
    first_window=np.int32,
    window_count=np.int32,
    first_former=np.int32,  # in `State.former_types`
    former_count=np.int32,  # or NONE, if the earlier plan did not serve it
    divisible=np.bool_,  # any whole quantity makes a delivery
    pickup=np.bool_,
)

PIN = _record(
    quantity=np.int64,  # kept back from other vehicles until this one brings it
    attainable=np.int64,  # the part of it that is not proved impossible
    shortfall=np.int64,  # of that part, in the accepted plan
    order=np.int32,
    vehicle_type=np.int32,  # or NONE, if the vehicle can make no trip
)

WINDOW = _record(opens=np.float64, closes=np.float64)
BREAK = _record(earliest=np.float64, latest=np.float64, duration=np.float64)
BREAK_PLAN = _record(begins_after=np.float64, ends_by=np.float64, first_break=np.int64, break_count=np.int64)

VEHICLE_TYPE = _record(
    capacity=np.int64,
    distances_at=np.int64,  # where the type's tables begin in `State.tables`
    durations_at=np.int64,  # or NONE, to go by `pace`
    fixed_cost=np.float64,
    cost_per_distance=np.float64,
    cost_per_minute=np.float64,
    pace=np.float64,  # minutes for a unit of distance
    earliest=np.float64,
    latest_at_start=np.float64,
    latest=np.float64,
    reload_time=np.float64,
    max_duration=np.float64,
    max_distance=np.float64,
    began=np.float64,  # if it `resumes`, the times of its locked trips
    ended=np.float64,
    max_trips=np.int64,
    max_stops=np.int64,
    access_at=np.int64,  # where its row begins in `State.access`
    key=np.int64,  # as for an order, but 0 unless vehicles of this type, or their stock, can run out
    start=np.int32,  # places; a depot's is its own number
    end=np.int32,
    first_break_plan=np.int32,
    break_plan_count=np.int32,
    resumes=np.bool_,
)

VISIT = _record(
    quantity=np.int64,
    leg=np.float64,  # the distance to the next visit of its trip
    number=np.int32,
    order=np.int32,  # or NONE at a trip's departure and end
    place=np.int32,
    route=np.int32,  # NONE while the slot is unused
    next=np.int32,  # or, while the slot is unused, the next unused one
    previous=np.int32,
    next_of_order=np.int32,
    previous_of_order=np.int32,
    ready=np.float32,  # its order's `ready` and `due`, at hand for a first test of a position
    due=np.float32,
    edited=np.bool_,
)

ROUTE = _record(
    room=np.int64,  # the capacity less the deliveries
    distance=np.float64,
    overload=np.float64,  # in units of demand, as of its last update
    release_time=np.float64,  # the latest among its orders
    number=np.int32,
    vehicle=np.int32,  # or, while the slot is unused, the next unused one
    vehicle_type=np.int32,  # NONE while the slot is unused
    stops=np.int32,
    edited=np.bool_,
    stale=np.bool_,  # changed since its last update
)

VEHICLE = _record(
    minutes=np.float64,  # the working time, as of the last update that found it in time
    busy=np.float64,  # the part of it that is sure to be driving, serving and resting
    rough_minutes=np.float64,  # the same by its summary, which knows no breaks and one window an order
    number=np.int32,
    vehicle_type=np.int32,  # NONE while the slot is unused
    unit=np.int32,
    first_trip=np.int32,  # or, while the slot is unused, the next unused one
    trips=np.int32,
    late=np.bool_,  # as of the last update
    edited=np.bool_,
)

# How an order stands.
BALANCE = _record(
    missing=np.int64,
    forgone=np.int64,  # the part of it that this iteration does not try to deliver
    number=np.int32,
    first_visit=np.int32,
    visits=np.int32,
    edited=np.bool_,
)

TOTALS = _record(
    added=np.float64,  # to the value of the vehicles, by this iteration
    added_overload=np.float64,
    overloaded=np.int64,  # routes; a plan with any is only passed through
    stops=np.int64,
    routes=np.int64,
    route_end=np.int64,  # no slot from here on has been used
    vehicle_end=np.int64,
    unused_visit=np.int64,
    unused_route=np.int64,
    unused_vehicle=np.int64,
)

# The true figures of a vehicle in the accepted plan.
FIGURES = _record(cost=np.float64, distance=np.float64, minutes=np.float64, stops=np.int64)

# Those of a whole plan. `shortfall` is what is missing of orders with a priority, beyond the unavoidable.
STANDING = _record(
    cost=np.float64, distance=np.float64, minutes=np.float64, stops=np.int64, shortfall=np.int64
)

# The time segments of the day up to a visit and from it on, both with the visit. See `solution.summaries`.
SUMMARY = _record(
    prefix_busy=np.float64,
    prefix_earliest=np.float64,
    prefix_latest=np.float64,
    suffix_busy=np.float64,
    suffix_earliest=np.float64,
    suffix_latest=np.float64,
    has_prefix=np.bool_,
    has_suffix=np.bool_,
)

# The same for one load on a trip. See `solution.load_segments`.
LOAD_SUMMARY = _record(prefix_net=np.int64, prefix_rise=np.int64, suffix_net=np.int64, suffix_rise=np.int64)

# What is left of one load on a route, as it leaves with all deliveries and as it ends with all pickups.
SPARE = _record(leaving=np.int64, ending=np.int64)

# One way through a day so far: a time segment, and the number of breaks that it has behind it.
LABEL = _record(busy=np.float64, earliest=np.float64, latest=np.float64, breaks=np.int64)

# The last round, of each kind, that has dealt with a slot; this saves clearing flags.
MARKS = _record(
    ruined=np.int64,  # by route
    listed=np.int64,
    reached=np.int64,
    counted=np.int64,  # by vehicle
    unsaved=np.bool_,
)
PLACE_MARKS = _record(queued=np.int64, group=np.int64)

# A way to serve the order in hand. With `route` NONE it is a new trip: on `vehicle`, after the trip `after`
# or first of all, or on a new vehicle if there is none.
INSERTION = _record(
    cost=np.float64,
    rest_price=np.float64,  # for each unit beyond the room
    room=np.int64,
    route=np.int32,
    after=np.int32,
    vehicle=np.int32,
    vehicle_type=np.int32,
    taken=np.bool_,
)

CANDIDATE = _record(cost=np.float64, after=np.int64)

# `bound` is what the cheapest way found so far costs to deal with the whole quantity.
INSERTION_LIST = _record(count=np.int64, bound=np.float64)

# A route that can relieve its `parent` link, by taking a quantity from visit `giver` onto visit `taker`.
CHAIN_LINK = _record(spare=np.int64, route=np.int32, parent=np.int32, giver=np.int32, taker=np.int32)

# Orders that wait to be served one after another, chained through `State.next_in_group`.
GROUP = _record(key=np.float64, quantity=np.int64, first=np.int32, level=np.int32)

# The lengths of the state's lists.
LENGTHS = _record(
    visit_log=np.int64,
    route_log=np.int64,
    vehicle_log=np.int64,
    balance_log=np.int64,
    drained=np.int64,
    unsaved=np.int64,
    short=np.int64,
    focus=np.int64,
    pool=np.int64,
    pool_rows=np.int64,
    loaded_keys=np.int64,
)

# What lasts from one iteration to the next, beside the plan.
MEMORY = _record(
    random=np.uint64,
    round=np.int64,
    centre=np.int64,  # of the last ruin
    overload_price=np.float64,  # for each unit; it follows how often the plan is overloaded
    fruitless=np.int64,  # attempts since more was last delivered
    calm=np.int64,  # iterations since a rule last stood in the way of a position
    pin_in_hand=np.int64,  # the one that is being served, or NONE
    pooling=np.bool_,
)

# A plan in flat form, a row for each stop in driving order.
STOP_ROW = _record(quantity=np.int64, order=np.int32, vehicle_type=np.int32, unit=np.int32, begins=np.int32)
SAME_TRIP, NEW_TRIP, NEW_VEHICLE = range(3)

CLUSTER = _record(key=np.int64, cost=np.float64, first_row=np.int32, stops=np.int32)


CONSTANT = "setup", "parameters", "orders", "fleet"  # kernels only read these


class State(NamedTuple):
    # The instance.
    setup: Records
    parameters: Records
    orders: Records
    windows: Records
    former_types: NDArray[np.int32]  # those that served an order in the earlier plan
    pins: Records
    first_pin: NDArray[np.int64]  # by order, with one more entry for the end of the last
    active: NDArray[np.int32]
    neighbours: NDArray[np.int32]  # for each order, itself and then one at each of the nearest places
    points: Records
    tables: NDArray[np.float64]
    fleet: Records
    break_plans: Records
    breaks: Records
    access: NDArray[np.bool_]  # by vehicle type and access class
    unit_loads: NDArray[np.float64]  # by order and load
    max_loads: NDArray[np.int64]  # by vehicle type and load
    usual_loads: NDArray[np.float64]  # of a unit, by load
    # The plan being changed.
    visits: Records
    routes: Records
    vehicles: Records
    balances: Records
    totals: Records
    spares: Records  # by route and load
    available: NDArray[np.int64]  # vehicles not in use, by type
    stock: NDArray[np.int64]  # what is left, by depot
    summaries: Records
    load_summaries: Records  # by visit and load
    # Rows as they were before this iteration changed them.
    visit_log: Records
    route_log: Records
    vehicle_log: Records
    balance_log: Records
    spare_log: Records
    # The accepted plan's accounts.
    figures: Records
    standings: Records
    shortfalls: NDArray[np.int64]  # by level
    short: NDArray[np.int32]  # the orders that have one
    position_in_short: NDArray[np.int32]
    # The best plan, and the vehicles that have changed since it was saved.
    best_visits: Records
    best_vehicles: Records
    best_shortfalls: NDArray[np.int64]
    unsaved: NDArray[np.int32]
    # Clusters that have been seen, and their stops.
    pool: Records
    pool_rows: Records
    loaded_keys: NDArray[np.int64]  # of the clusters of the plan last loaded
    # Everything else.
    memory: Records
    lengths: Records
    focus: NDArray[np.int32]  # the orders around which plans are ruined
    marks: Records
    place_marks: Records
    shortlist: NDArray[np.int32]
    candidates: Records
    insertions: Records
    insertion_list: Records
    chain: Records
    drained: NDArray[np.int32]  # visits that shifting has emptied
    groups: Records
    next_in_group: NDArray[np.int32]
    labels: Records
    level_changes: NDArray[np.int64]
