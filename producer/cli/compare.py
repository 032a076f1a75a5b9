"""`splitroute compare`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options as flag
from .terminal import warn

if TYPE_CHECKING:
    from ...core.formats.views.wording import Labeller
    from ...core.model import Instance
    from ..report.comparison import Comparison

_FILE_HELP = "An instance, or a night's tables as `batch` takes them. Leave it out for two nights."
_PLAN_HELP = "A plan as JSON, a table of vehicle, customer and perhaps quantity, or the --out of `batch`."


def compare(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE_HELP)],
    plan_a: Annotated[Path, typer.Argument(metavar="PLAN_A", help=_PLAN_HELP)],
    plan_b: Annotated[
        Path | None, typer.Argument(metavar="PLAN_B", help="The other plan, in any of those forms.")
    ] = None,
    max_visits: flag.MaxVisits = None,
    rounding: flag.Rounding = None,
    encoding: flag.Encoding = None,
    columns: flag.Columns = None,
    fleet: flag.Fleet = None,
    date: flag.Date = None,
    depot: flag.Depot = None,
    as_json: flag.AsJson = False,
) -> None:
    """Set two plans or nights side by side: their totals, what moved, and the rules that they break.

    The figures of both are computed anew. The exit status is 0 even if rules are broken.
    """
    from .comparison_view import comparison_lines
    from .tables import row_limit

    flag.solving_options(max_visits=max_visits)
    if plan_b is None or plan_a.is_dir() or plan_b.is_dir():
        from .night_check import Tables
        from .night_comparison import compare_nights, compare_on_tables

        flag.refuse(flag.NOT_FOR_FOLDERS, rounding=rounding, date=date, depot=depot)
        tables = Tables(file if plan_b else None, encoding, columns, fleet)
        comparison, label = (
            compare_on_tables(tables, (plan_a, plan_b), max_visits)
            if plan_b
            else compare_nights((file, plan_a), max_visits)
        )
    else:
        instance = _instance(file, rounding, encoding, columns, fleet, {"date": date, "depot": depot})
        comparison, label = _compare_files(instance, (plan_a, plan_b), encoding, max_visits)
    if as_json:
        print(json.dumps(comparison.as_data(), indent=2), flush=True)
    else:
        print(*comparison_lines(comparison, label, row_limit()), sep="\n", flush=True)


def _compare_files(
    instance: "Instance", paths: tuple[Path, Path], encoding: str | None, max_visits: int | None
) -> tuple["Comparison", "Labeller"]:
    from ...core.formats.views.wording import vehicle_labels
    from ..report.comparison import Comparison, reckon
    from .verify import on_roads, routes_in

    given = [(path, routes_in(path, instance, encoding)) for path in paths]
    instance = on_roads(instance)
    sides = (reckon(instance, str(path), routes, max_visits) for path, routes in given)
    return Comparison(*sides), vehicle_labels(instance)


def _instance(
    path: Path,
    rounding: flag.Rounding,
    encoding: str | None,
    columns: Path | None,
    fleet: flag.Fleet,
    of_night: dict[str, Any],
) -> "Instance":
    """Of a night's tables, a planner's routes may take an order from any depot that may serve it."""
    from pydantic import ValidationError

    from ...core.formats import read_instance
    from ...core.formats.files import naming
    from ...core.formats.night import read_night
    from ...core.formats.tables.sources import WORKBOOK_SUFFIXES
    from ...core.model import Fault, InputError, faults_of, parse_instance
    from ..night.joint import as_one_instance
    from ..night.model import NightOptions

    if not path.is_dir() and path.suffix.lower() not in WORKBOOK_SUFFIXES:
        flag.refuse(flag.ONLY_FOR_TABLES, **of_night)
        return read_instance(path, rounding=rounding, encoding=encoding)
    try:
        options = NightOptions(**of_night)
    except ValidationError as error:
        raise InputError(Fault(f"--{place}", cause) for place, cause in faults_of(error)) from None
    night = read_night(
        path,
        encoding=encoding,
        columns=columns,
        fleet=fleet,
        joint=True,
        date=options.date,
        depot=options.depot,
    )
    warn(night.warnings)
    with naming(path):
        instance = as_one_instance(night)
    return parse_instance(dict(instance, rounding=rounding)) if rounding else instance
