"""A plan's figures as a row of a summary, for a night's summary.csv and for workbooks."""

from collections.abc import Mapping, Sequence

from ...model import Costs, Customer
from ..views.derived import working_time
from ..views.shares import DepotPlan
from ..views.totals import Totals
from .plan_tables import Table
from .spreadsheet import Cell

COST_COLUMNS = tuple(f"cost_{part}" for part in Costs.model_fields)
SUMMARY_COLUMNS = (
    *("depot", "status", "orders", "demand", "delivered", "unserved", "cost", "distance"),
    *("vehicles", "routes", "utilisation", "split_customers", "seconds", "plan", "job", "note"),
    *("collected", "hours", *COST_COLUMNS, "print_again", "warnings", "running_cost", "penalty"),
)
_LONGEST_TEXT = 30_000  # Excel breaks a row at a cell of more than 32,767 characters

Figures = Mapping[str, Cell]


def summary_table(rows: Sequence[Figures], columns: Sequence[str] = SUMMARY_COLUMNS) -> Table:
    cells = ([row.get(column) for column in columns] for row in rows)
    return Table(
        columns, [[it[:_LONGEST_TEXT] if isinstance(it, str) else it for it in row] for row in cells]
    )


def depot_figures(orders: Sequence[Customer], shown: DepotPlan | None) -> dict[str, Cell]:
    """The figures of a depot with these orders. Without a plan, all that they ask for is unserved."""
    if shown is None and not orders:
        return {}
    totals = Totals.of([shown]) if shown else Totals.of([], orders)
    # Of an order that several depots serve, each has only its part as demand.
    figures = {
        "orders": len(orders),
        **totals.model_dump(include={"demand", "delivered", "collected", "unserved"}),
    }
    if shown is None:
        return figures
    plan = shown.plan
    minutes = working_time(plan.routes)
    return {
        **figures,
        **totals.model_dump(include={"cost", "running_cost", "penalty", "distance", "vehicles", "routes"}),
        "status": plan.status,
        "split_customers": totals.split_orders,
        "hours": None if minutes is None else round(minutes / 60, 4),
        "print_again": ", ".join(change.label for change in shown.changes() if change.needs_printing),
        **plan.stats.model_dump(include={"utilisation", "seconds"}),
        **{f"cost_{part}": cost for part, cost in plan.stats.costs or ()},
    }
