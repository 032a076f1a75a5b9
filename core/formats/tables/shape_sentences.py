"""The words for what is found about the shape of a night's tables."""

from ...model.findings import ByAudience, Sentences
from ...model.wording import quoted


def _no_table(table: str, in_workbook: bool, for_depots: str) -> str:
    text = f"has no sheet of {table}, which is named {table}"
    text = text if in_workbook else f"has no file of {table}, such as {table}.csv"
    return f"{text}; for one depot, {for_depots} will do" if table == "depots" else text


def _more(count: int) -> str:
    return f" and {count:,} more" if count else ""


def _some(ids: list[str], count: int) -> str:
    return ", ".join(map(quoted, ids)) + _more(count - len(ids))


def _twice(other: str, ids: list[str], count: int) -> str:
    return f"this and {other} could each be the orders, as both have {_some(ids, count)}; keep one, or "


SENTENCES: Sentences = {
    "no_table": ByAudience(
        lambda table, in_workbook: _no_table(table, in_workbook, "--depot LAT,LON"),
        lambda table, in_workbook: _no_table(table, in_workbook, "its place"),
    ),
    "table_from_file": "was read as the {table}, in place of those of {workbook}",
    # Several files of orders
    "several_files": "the orders of {names:listed} were added",
    "same_orders_twice": ByAudience(
        lambda **values: (
            _twice(**values)
            + 'name it under [files] with --columns; further_orders = "add up" under [night] plans both'
        ),
        lambda **values: _twice(**values) + "choose which to read",
    ),
    "orders_read_once": lambda other, ids, count: (
        f"its rows of {_some(ids, count)} were not read: {other} has them"
    ),
    "quantities_differ": "cannot be added to {other:quoted} of {first}, which measures something else",
    "one_unit_for_all": "is planned with {other:quoted} of {first}, but only one of them names a unit",
    "may_be_more_orders": lambda first, more: f"is this{_more(more)} to be planned together with {first}?",
    "answer_one_file": "it is an old copy, or something else",
    "answer_more_orders": "it has more orders for this night",
    # The list of customers
    "list_joined": "each order's {ours:quoted} was looked up under {theirs:quoted} in {list}",
    "not_in_list": "{list} lacks {names:names}, whose orders were planned by their own cells alone",
    "list_not_joined": "was not used, as none of its columns has values of a column of {orders}",
    "no_customer_key": "none of its columns has the values of a column of {orders}, so no order has a place; "
    "both need the customer's number or name",
    "which_customer_key": "has {samples:names}; how is an order's customer found in {list}?",
    "answer_key": "the order's {ours:quoted} is the list's {theirs:quoted}",
    "answer_no_list": "the list does not belong to these orders",
    # Dates
    "several_dates": "has the dates {dates:listed}; which is to be planned?",
    "answer_date": "it is {date}",
    "answer_plan_all": "all rows are to be planned for one day",
    "may_be_delivery_dates": "has {samples:names}; are only its rows of {date} to be planned?",
    "answer_is_date": "it is the date of delivery",
    "day_or_month_first": "has {samples:names}; does the day or the month come first?",
    "answer_day_first": "the day comes first",
    "answer_month_first": "the month comes first",
    "date_chosen": "the rows of {date} were planned, and not the {others:,} of other dates",
    "rows_without_date": lambda more: (
        f"has no date, so this row{_more(more)} went into the chosen date's plan"
    ),
    "no_row_of_date": ByAudience(
        "no row is for {date}; the dates are {dates:listed}. "
        "If they are no dates of delivery, map the column to info with --columns",
        "no row is for {date}; the dates are {dates:listed}",
    ),
    # Depots
    "depot_among_orders": lambda more: f"this row{_more(more)} was read as a depot, not as an order",
    "depot_among_customers": lambda more: f"this row{_more(more)} was read as a depot, not as a customer",
    "depot_row_replaced": lambda more: f"this row{_more(more)} is a depot's, and gave way to the place given",
    "depot_not_used": "has the depots, so the place that was given for one was not used",
    "depot_off_the_globe": "must be a latitude and a longitude, as the orders have, not {place:listed}",
    "depots_from_starts": "the depots are where the vehicles start: {names:names}",
    "depots_named": "has no ids, so its rows are called {names:names}",
    "depot_ids_from": "was read as the id, since other tables name their depots so",
    "depot_in_matrix": "{name:quoted} is called {other:quoted} in {matrix}",
    "vehicles_by_start": "each vehicle belongs to the depot at which it starts",
    "starts_at_no_depot": "has {samples:names}, but row {row} starts at no depot, as every vehicle must",
    "answer_nearest_start": "each vehicle starts at the depot that is nearest to that place",
    "stranded_orders": "{names:names} cannot be planned; "
    "are other depots to deliver the orders that name no depot and would be planned there?",
    "answer_other_depots": "each goes to the nearest other depot",
    "answer_unplanned": "they stay unplanned",
    "nearest_good_depot": "{names:names} cannot be planned, so orders without a depot went to others",
}
