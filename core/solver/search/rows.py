"""A plan as flat rows, one for each stop in driving order."""

from ..compiled import kernel
from .state import NEW_TRIP, NEW_VEHICLE, NONE, SAME_TRIP, Records


@kernel
def write_shift(routes: Records, visits: Records, first: int, rows: Records, count: int) -> int:
    """Append the vehicle whose first trip this is to the `count` rows there are. Returns the new count."""
    trip = first
    while trip != NONE:
        route, visit = routes[trip], visits[trip]
        for position in range(route.stops):
            visit, row = visits[visit.next], rows[count]
            row.place, row.quantity, row.vehicle_type = visit.place, visit.quantity, route.vehicle_type
            row.begins = SAME_TRIP if position else NEW_VEHICLE if trip == first else NEW_TRIP
            count += 1
        trip = route.next_trip
    return count
