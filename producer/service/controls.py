"""Messages are the command line's. Pages name the planner's controls where those name flags."""

from dataclasses import replace

from ...core.formats.night import Night
from ...core.model import Fault, InputError
from ..night.outcome import Outcome

# A phrase comes before any that is a part of it. The planner's page gets this table too.
CONTROLS = {
    "map it to a field, or to info, with --columns": "choose what it is read as",
    "name it under [files] with --columns": "choose it under “Read from”",
    "--fleet vehicles or --fleet types": "“Each row of vehicles is”",
    "--fleet vehicles confirms that, and --fleet types": (
        "before planning, “one vehicle” under “How to plan” confirms that, and “a type”"
    ),
    "--joint lets depots share orders": "plan with “Let depots share orders”",
    "--joint": "“Let depots share orders”",
    "--encoding": "“Text encoding”",
}


def for_pages(night: Night, outcomes: list[Outcome]) -> tuple[Night, list[Outcome]]:
    faults = [InputError([Fault("", _reworded(str(fault)))]) for fault in night.faults]
    warnings, notes = ([*map(_reworded, texts)] for texts in (night.warnings, night.notes))
    return (
        replace(night, faults=faults, warnings=warnings, notes=notes),
        [replace(outcome, notes=[*map(_reworded, outcome.notes)]) for outcome in outcomes],
    )


def _reworded(message: str) -> str:
    for flag, control in CONTROLS.items():
        message = message.replace(flag, control)
    return message
