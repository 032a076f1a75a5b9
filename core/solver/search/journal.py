"""Undoing an iteration: a row is copied when it is first changed, so the work is that of the change."""

from ..compiled import inlined, kernel
from .state import ACCEPTED, BEST, NONE, NOW, Record, State


@inlined
def edit_visit(state: State, number: int) -> Record:
    visit, work = state.visits[number], state.work[0]
    if not visit.edited:
        state.visit_log[work.edited_visits] = visit
        work.edited_visits += 1
        visit.edited = True
    return visit


@inlined
def edit_route(state: State, number: int) -> Record:
    route, work = state.routes[number], state.work[0]
    if not route.edited:
        state.route_log[work.edited_routes] = route
        work.edited_routes += 1
        route.edited = True
    return route


@inlined
def edit_order(state: State, place: int) -> Record:
    order, work = state.orders[place], state.work[0]
    if not order.edited:
        state.order_log[work.edited_orders] = order
        work.edited_orders += 1
        order.edited = True
    return order


@inlined
def begins_a_shift(route: Record) -> bool:
    return bool(route.vehicle_type != NONE and route.previous_trip == NONE)


@kernel
def keep_changes(state: State) -> None:
    work = state.work[0]
    for index in range(work.edited_visits):
        state.visits[state.visit_log[index].number].edited = False
    for index in range(work.edited_orders):
        state.orders[state.order_log[index].number].edited = False
    for index in range(work.edited_routes):
        number = state.route_log[index].number
        state.routes[number].edited = False
        if not state.marks[number].unsaved:
            state.marks[number].unsaved = True
            state.unsaved[work.unsaved_routes] = number
            work.unsaved_routes += 1
    state.totals[ACCEPTED] = state.totals[NOW]


@kernel
def undo_changes(state: State) -> None:
    work = state.work[0]
    for index in range(work.edited_visits):
        state.visits[state.visit_log[index].number] = state.visit_log[index]
    for index in range(work.edited_orders):
        state.orders[state.order_log[index].number] = state.order_log[index]
    for index in range(work.edited_routes):
        before = state.route_log[index]
        route = state.routes[before.number]
        if begins_a_shift(route):
            state.fleet[route.vehicle_type].available += 1
        if begins_a_shift(before):
            state.fleet[before.vehicle_type].available -= 1
        state.routes[before.number] = before
    state.totals[NOW] = state.totals[ACCEPTED]


@inlined
def clear_logs(state: State) -> None:
    work = state.work[0]
    work.edited_visits = work.edited_routes = work.edited_orders = 0


@kernel
def save_as_best(state: State) -> None:
    work = state.work[0]
    for index in range(work.unsaved_routes):
        number = state.unsaved[index]
        state.marks[number].unsaved = False
        state.best_routes[number] = state.routes[number]
        visit = number
        for _ in range(state.routes[number].stops + 1):
            state.best_visits[visit] = state.visits[visit]
            visit = state.visits[visit].next
    work.unsaved_routes = 0
    state.totals[BEST] = state.totals[NOW]
