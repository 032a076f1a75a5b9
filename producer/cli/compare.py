"""`splitroute compare`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options as flag
from .terminal import say, warn

if TYPE_CHECKING:
    from ...core.model import Instance

_PLAN_HELP = "A plan as JSON, or a table of vehicle, customer and perhaps quantity."


def compare(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An instance, or a night's tables as `batch` takes them.")
    ],
    plan_a: Annotated[Path, typer.Argument(metavar="PLAN_A", help=_PLAN_HELP)],
    plan_b: Annotated[Path, typer.Argument(metavar="PLAN_B", help="The other plan, in either form.")],
    max_visits: flag.MaxVisits = None,
    rounding: flag.Rounding = None,
    encoding: flag.Encoding = None,
    columns: flag.Columns = None,
    fleet: flag.Fleet = None,
    as_json: flag.AsJson = False,
) -> None:
    """Set two plans side by side: their figures, the rules that they break, and what moved.

    The figures of both are computed from the instance. The exit status is 0 even if rules are broken.
    """
    from ...core.formats import read_instance
    from ...core.formats.routes import read_routes
    from ...core.formats.tables.sources import WORKBOOK_SUFFIXES
    from ...core.model import parse_instance
    from ..report.comparison import Comparison, reckon
    from .comparison_view import comparison_lines
    from .tables import row_limit
    from .verify import on_roads

    flag.solving_options(max_visits=max_visits)
    if file.is_dir() or file.suffix.lower() in WORKBOOK_SUFFIXES:
        instance = _night_instance(file, encoding, columns, fleet)
        instance = parse_instance(dict(instance, rounding=rounding)) if rounding else instance
    else:
        instance = read_instance(file, rounding=rounding, encoding=encoding)
    given = [(path, read_routes(path, instance, encoding=encoding)) for path in (plan_a, plan_b)]
    for path, routes in given:
        for note in routes.notes:
            say(f"note: {path}: {note}")
    instance = on_roads(instance)
    comparison = Comparison(*(reckon(instance, str(path), routes, max_visits) for path, routes in given))
    if as_json:
        print(json.dumps(comparison.as_data(), indent=2), flush=True)
    else:
        print(*comparison_lines(instance, comparison, row_limit()), sep="\n", flush=True)


def _night_instance(path: Path, encoding: str | None, columns: Path | None, fleet: flag.Fleet) -> "Instance":
    """A planner's routes may take an order from any depot that is allowed to serve it."""
    from ...core.formats.files import naming
    from ...core.formats.night import read_night
    from ..night.joint import as_one_instance

    night = read_night(path, encoding=encoding, columns=columns, fleet=fleet, joint=True)
    warn(night.warnings)
    with naming(path):
        return as_one_instance(night)
