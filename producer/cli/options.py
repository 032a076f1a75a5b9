"""Arguments and options that several commands share. None leaves the default to the model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

if TYPE_CHECKING:
    from ...core.model import Options

NOT_FOR_FOLDERS = "does not apply to a night's folder, which knows how it was planned"
ONLY_FOR_TABLES = "applies only to a night's tables, and none are given"

InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The instance: JSON, DIMACS, VRPLIB or Solomon.")
]
InstanceOrNight = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="An instance, a night's tables, or alone the --out of `batch`."),
]
PlanOrNight = Annotated[
    Path | None, typer.Argument(metavar="PLAN", help="The plan as JSON, or the --out of `batch`.")
]
JobId = Annotated[str, typer.Argument(metavar="ID", help="The id that `submit` printed.")]

Rounding = Annotated[
    Literal["none", "nearest", "tenth_down"] | None,
    typer.Option("--rounding", help="How computed distances are rounded, in place of the file's rule."),
]
Columns = Annotated[
    Path | None,
    typer.Option("--columns", metavar="FILE", help="Maps the tables' own headers to fields, in TOML."),
]
Fleet = Annotated[
    Literal["vehicles", "types"] | None,
    typer.Option(
        "--fleet", help="What a row without a count is: one vehicle, or a type with as many as are needed."
    ),
]
Date = Annotated[
    str | None,
    typer.Option(
        "--date",
        metavar="YYYY-MM-DD",
        help="The night's date. Of orders with several delivery dates, only that date's are planned.  "
        "[default: the tables' own]",
    ),
]
Depot = Annotated[
    str | None,
    typer.Option("--depot", metavar="LAT,LON", help="The only depot, where there is no table of depots."),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The text encoding, such as cp1252, if it is in doubt."),
]

TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="S", help="Seconds of solving.  [default: 10]")
]
Method = Annotated[
    Literal["search", "paper", "exact"] | None,
    typer.Option(
        "--method",
        help="paper stops at the first plan, search improves it, and exact proves the optimum for a handful "
        "of customers.  [default: search]",
    ),
]
Searches = Annotated[
    int | None,
    typer.Option(
        "--searches",
        metavar="N",
        help="Parallel searches.  [default: this machine's cores for solve, else 1]",
    ),
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="The random seed.  [default: 0]")]
Iterations = Annotated[
    int | None,
    typer.Option(
        "--iterations", metavar="N", help="Search steps in place of the clock, for a repeatable plan."
    ),
]
MaxVisits = Annotated[
    int | None,
    typer.Option("--max-visits", metavar="N", help="The most visits to one customer; 1 forbids splitting."),
]

StartFrom = Annotated[
    Path | None,
    typer.Option(
        "--start-from",
        metavar="PLAN",
        help="The earlier plan of a re-plan, as JSON or as a table of stops.",
    ),
]
Lock = Annotated[
    list[str] | None,
    typer.Option(
        "--lock",
        metavar="VEHICLE",
        help="Keep its trips as they are: truck#3, or truck#3/1 for the first alone. May be repeated.",
    ),
]
Withdraw = Annotated[
    list[str] | None,
    typer.Option(
        "--withdraw", metavar="VEHICLE", help="It drives only its locked trips: truck#4. May be repeated."
    ),
]
Now = Annotated[
    str | None,
    typer.Option(
        "--now", metavar="HH:MM", help="Trips that left before it are locked, and no other leaves before it."
    ),
]
ChangeCost = Annotated[
    float | None,
    typer.Option(
        "--change-cost", metavar="C", help="The price of moving a stop to another vehicle.  [default: 0]"
    ),
]

Redis = Annotated[
    str | None,
    typer.Option(
        "--redis",
        metavar="URL",
        envvar="SPLITROUTE_REDIS_URL",
        help="The cluster's Redis, or its HTTP service.",
    ),
]
Concurrency = Annotated[
    int | None,
    typer.Option("--concurrency", metavar="N", min=1, help="Worker processes.  [default: one for each core]"),
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FILE", help="Write the plan as .json, .csv, .xlsx, .geojson or an .html report."
    ),
]
OutInstance = Annotated[
    Path | None,
    typer.Option(
        "--out-instance",
        metavar="FILE",
        help="Write the instance as it was solved, with its road distances, for `verify` and `report`.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]


def refuse(cause: str, **flags: object) -> None:
    """Raise InputError that names each of these flags that was given."""
    from ...core.model import Fault, InputError

    if given := [name for name, value in flags.items() if value not in (None, [])]:
        raise InputError(Fault(_flag(name, flags), cause) for name in given)


def solving_options(**given: Any) -> "Options":
    """Options from flags. A fault names the flag, not the model's field."""
    from ...core.model import Fault, InputError, parse_options

    try:
        return parse_options({name: value for name, value in given.items() if value is not None})
    except InputError as error:
        faults = [Fault(_flag(fault.place, given), fault.cause) for fault in error.faults]
        raise InputError(faults) from None


def _flag(place: str, fields: dict[str, Any]) -> str:
    field = place.rpartition(".")[2]
    return f"--{field.replace('_', '-')}" if field in fields else place
