"""The fields that a column can hold, and the kind of value in each."""

from enum import Enum, auto

from .words import DEGREES, LENGTH, MONEY, SPEED, TIME, Unit

KINDS = ("depots", "orders", "vehicles")


class Value(Enum):
    NAME = auto()
    NAMES = auto()
    NUMBER = auto()
    COORDINATE = auto()
    DEGREES = auto()
    POINT = auto()
    DURATION = auto()
    TIME_OF_DAY = auto()
    PERIODS = auto()
    BREAKS = auto()
    DISTANCE = auto()
    SPEED = auto()
    PRICE = auto()
    PRICE_OF_DISTANCE = auto()
    PRICE_OF_TIME = auto()
    FLAG = auto()
    AVAILABILITY = auto()
    PRIORITY = auto()
    KIND = auto()
    NAME_AS_SKILL = auto()
    ORDER_STATUS = auto()
    VEHICLE_STATUS = auto()


def _all(value: Value, fields: str) -> dict[str, Value]:
    return dict.fromkeys(fields.split(), value)


_PLACE = {
    "id": Value.NAME,
    **_all(Value.COORDINATE, "x y"),
    **_all(Value.DEGREES, "lat lon"),
    **_all(Value.POINT, "coordinates lat_lon lon_lat x_y"),
    **_all(Value.TIME_OF_DAY, "window_start window_end"),
    "time_window": Value.PERIODS,
}
FIELDS = {
    "depots": {**_PLACE, "stock": Value.NUMBER},
    "orders": {
        **_PLACE,
        "depot": Value.NAME,
        **_all(Value.NUMBER, "demand pickup_quantity max_visits min_delivery lot_size"),
        **_all(Value.DURATION, "service_time service_time_per_unit setup_time"),
        "release_time": Value.TIME_OF_DAY,
        "priority": Value.PRIORITY,
        "unserved_penalty": Value.PRICE,
        **_all(Value.NAMES, "skills depots"),
        "kind": Value.KIND,
        **_all(Value.FLAG, "is_pickup may_split"),
        "assigned_vehicle": Value.NAME_AS_SKILL,
        "cancelled": Value.ORDER_STATUS,
    },
    "vehicles": {
        **_all(Value.NAME, "id depot end_depot"),
        **_all(Value.NUMBER, "capacity count max_trips max_stops"),
        "available": Value.AVAILABILITY,
        "unavailable": Value.VEHICLE_STATUS,
        "fixed_cost": Value.PRICE,
        "cost_per_distance": Value.PRICE_OF_DISTANCE,
        "cost_per_hour": Value.PRICE_OF_TIME,
        "speed": Value.SPEED,
        **_all(Value.TIME_OF_DAY, "shift_start shift_end break_start break_end"),
        **_all(Value.PERIODS, "shift break_window"),
        **_all(Value.DURATION, "reload_time max_duration break_duration"),
        "breaks": Value.BREAKS,
        "max_distance": Value.DISTANCE,
        "return_to_depot": Value.FLAG,
        "skills": Value.NAMES,
    },
}
POINTS = ("coordinates", "lat_lon", "lon_lat", "x_y")
AXES = ("x", "y", "lat", "lon")
# Of these a table may have a second and a third, as in `window_start_2`.
NUMBERED = {"window_start", "window_end", "time_window", "break_start", "break_end", "break_window"}
NUMBERED |= {"break_duration", "skills"}
# Several columns may say these, and the tightest holds.
LIMITS = {"max_duration", "max_distance", "max_stops"}

_UNITS = {
    **dict.fromkeys((Value.DURATION, Value.TIME_OF_DAY, Value.PERIODS, Value.BREAKS), TIME),
    **dict.fromkeys((Value.COORDINATE, Value.DISTANCE), LENGTH),
    Value.DEGREES: DEGREES,
    Value.SPEED: SPEED,
    Value.PRICE: MONEY,
    Value.PRICE_OF_DISTANCE: LENGTH,
    Value.PRICE_OF_TIME: TIME,
}


def units_of(value: Value) -> dict[str, Unit]:
    """By spelling."""
    return _UNITS.get(value, {})


def scale(value: Value, unit: Unit | None) -> float:
    """What a number in this unit is multiplied by to be in the model's."""
    if unit is None:
        return 1
    if value is Value.PRICE_OF_DISTANCE:
        return 1 / unit.size
    return 60 / unit.size if value is Value.PRICE_OF_TIME else unit.size
