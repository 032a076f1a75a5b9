"""The words for what is found about units, places and implausible values."""

from ...model.findings import Sentences
from ...model.wording import quoted

_UNITS = {
    "factor": "it is a factor of the usual 60 km/h",
    "clock": "they are times of day, so that 8 is 8:00 and 8.30 is 8:30",
    "daytime": "they are times by day, so that 9 is 9:00 and 5 is 17:00",
    "hhmm": "they are hours and minutes, so that 830 is 8:30",
    "mm:ss": "they are minutes and seconds",
    "kmh": "it is in km/h",
    "mps": "it is in m/s",
}


def _visit_without_goods(names: list[str], more: int) -> str:
    shown = ", ".join(map(quoted, names)) + (f" and {more:,} more" if more else "")
    return (
        f"is 0 for {shown}, so there is no visit in spite of the service time; any quantity above 0 gets one"
    )


# These go on from their place without a colon.
AFTER_PLACE: Sentences = {
    "mixed_units": "has the units {samples:names}, which cannot be converted, "
    "so all of {of:quoted} counts alike",
    "units_in_doubt": "holds {samples:names}, which may be the units of {of:quoted}; "
    "its numbers are read as they are written",
    "unit_unknown": "holds {samples:names} in {unit:quoted}, which is no unit that is known",
    "hours_or_minutes": "holds {samples:names}, which look like hours, but a plain number is read as minutes "
    "after midnight",
    "hhmm_or_minutes": "holds {samples:names}, which look like hours and minutes run together, but a plain "
    "number is read as minutes after midnight",
    "seconds_or_minutes": "holds {samples:names}, which look like seconds, but a plain number is read as "
    "minutes after midnight",
    "speed_in_doubt": "holds {samples:names}, which as a speed is slower than walking",
    "service_fills_the_day": "holds {samples:names}, so that serving the orders would fill the day",
    "service_takes_no_time": "holds {samples:names}, so that serving some orders would take under a minute",
    "quantities_in_doubt": "holds {samples:names}, against at most {most:,g} in the vehicles' "
    "{capacity:quoted}; one of them may be in tonnes",
    "unit_of_one_side": "holds {samples:names} and names no unit, while {other:quoted} has several",
    "break_fills_its_span": "holds {samples:names}: the break from {start:clock} to {end:clock} is just as "
    "long as that span, and may be meant as fixed",
    "degrees_as_plane": "holds {samples:names}, which look like degrees, but x and y are read as distances",
    "metres_as_km": "holds {samples:names}, which look like metres, but x and y are read as km",
    "axes_swapped": "holds {samples:names}: the orders are far from the depots, and would be near them with "
    "lat and lon swapped",
    "latitudes_too_large": "holds {samples:names}, which are no latitudes; lat and lon may be swapped",
    "order_of_axes": "holds {samples:names}, which may have the latitude or the longitude first",
    "visit_without_goods": _visit_without_goods,
}
SENTENCES: Sentences = {
    "answer_unit": lambda unit: _UNITS.get(unit, f"it is in {unit}"),
    "answer_other_unit": "the file that names no unit is in {unit}",
    "answer_units": "the orders are in {demand} and the vehicles in {capacity}",
    "answer_same_unit": "orders and vehicles have the same unit",
    "answer_row_units": "they are its units, and a row that cannot be converted is a bad row",
    "answer_count_alike": "they all count alike",
    "answer_end_of_break": "a break must be over at the end of its span",
    "answer_latest_start": "a break may begin as late as the end of its span",
    "answer_however_far": "this order's place is right",
    "answer_degrees": "they are degrees, and {latitude:quoted} is the latitude",
    "answer_plane": "they are distances on a plane",
    "answer_swapped": "lat and lon are swapped in the {tables}",
    "answer_as_they_are": "lat and lon are right as they are",
    "answer_first_axis": "the {axis} comes first",
}
