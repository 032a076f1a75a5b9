"""From plain data to the models, with faults that name their place and cause in a user's words."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..collector import collector_paused
from .earlier_plan import Away, EarlierPlan, Pin, Withdrawn
from .errors import Fault, InputError
from .instance import Instance
from .limits import MAX_MINUTES
from .options import Options
from .parts import Break, Customer, Depot, Vehicle
from .plan import Plan
from .values import whole
from .wording import LONGEST_QUOTE, Location
from .wording import quoted as quoted
from .wording import suggestion as suggestion

_Model = TypeVar("_Model", bound=BaseModel)

_MOST_FAULTS = 200
_TIMES_OF_DAY = ("time_window", "time_windows", "shift", "release_time", "now", "until", "start", "end")
_MODELS: dict[str, type[BaseModel]] = {
    "instance": Instance,
    "instances": Instance,
    "options": Options,
    "depot": Depot,
    "depots": Depot,
    "breaks": Break,
    "customers": Customer,
    "vehicles": Vehicle,
    "earlier_plan": EarlierPlan,
    "withdrawn": Withdrawn,
    "pins": Pin,
    "away": Away,
}
_EXPECTATIONS = {
    "bool_type": "must be true or false",
    "dict_type": "must be an object",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "greater_than": "must be more than {gt:,}",
    "greater_than_equal": "must be at least {ge:,}",
    "int_from_float": "must be a whole number",
    "int_parsing_size": "must be a smaller number",
    "int_type": "must be a whole number",
    "less_than_equal": "must be at most {le:,}",
    "list_type": "must be a list",
    "literal_error": "must be {expected}",
    "model_type": "must be an object",
    "string_too_long": "must have at most {max_length} characters",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode",
    "tuple_type": "must be a pair, [earliest, latest]",
}
_CAUSES = {
    "missing": "is missing",
    "string_too_short": "must not be empty",
    "too_long": "has too many entries; the limit is {max_length:,}",
    "too_short": "must not be empty",
    "value_error": "{error}",
}


def parse_instance(data: object, source: str = "") -> Instance:
    """Make an instance from dicts and lists, or raise InputError. `source` names the file in messages."""
    with collector_paused():
        return _parse(Instance, data, source)


def parse_options(data: object) -> Options:
    """Make options of a mapping, or raise InputError."""
    return _parse(Options, data, "")


def parse_plan(data: object, source: str = "") -> Plan:
    """Make a plan of what JSON holds, or raise InputError. Whether it is right, `check_plan` says."""
    return _parse(Plan, data, source)


def _parse(model: type[_Model], data: object, source: str) -> _Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(faults_of(error, data), source) from None


def faults_of(error: ValidationError, data: object = None) -> list[Fault]:
    """Pydantic's findings as faults. With the `data` that was validated, places name ids too."""
    faults = [
        Fault(_place(detail["loc"], data), cause_of(detail, error.title))
        for detail in error.errors(include_url=False)[:_MOST_FAULTS]
    ]
    if (unlisted := error.error_count() - len(faults)) > 0:
        faults.append(Fault("", f"and {unlisted:,} more faults"))
    return faults


def cause_of(detail: ErrorDetails, model_name: str = "") -> str:
    """What is wrong in one of pydantic's findings."""
    kind, where, value = detail["type"], detail["loc"], detail["input"]
    if kind == "extra_forbidden":
        return _unknown_field(where, model_name)
    context = {
        key: whole(term) if isinstance(term, float) else term for key, term in detail.get("ctx", {}).items()
    }
    if kind in _CAUSES:
        return _CAUSES[kind].format_map(context)
    if kind not in _EXPECTATIONS:
        return detail["msg"]
    cause = f"{_EXPECTATIONS[kind].format_map(context)}, not {quoted(value)}"
    if kind == "tuple_type" and "time_windows" in where:
        return f"{cause}; time_windows is a list of pairs, and time_window one pair"
    return cause + (_likely_slip(where, value) if type(value) in (int, float) else "")


def _likely_slip(where: Location, number: float) -> str:
    """What a number that is out of range was probably meant as."""
    field = next((step for step in reversed(where) if isinstance(step, str)), "")
    if field == "lat" and 90 < abs(number) <= 180:
        return "; are lat and lon swapped?"
    if field in ("distances", "durations"):
        return "; write null where there is no road"
    if field in _TIMES_OF_DAY and number > MAX_MINUTES:
        return '; times are minutes after midnight or "HH:MM", not timestamps, and null leaves an end open'
    return ""


def _unknown_field(where: Location, model_name: str) -> str:
    owner = [model_name, *(step for step in where[:-1] if isinstance(step, str))][-1]
    if (model := _MODELS.get(owner.lower())) is None:
        return "unknown field"
    fields = list(model.model_fields)
    return "unknown field" + (suggestion(str(where[-1]), fields) or f"; known are {', '.join(fields)}")


def _place(where: Location, data: Any) -> str:
    """Such as `customers[3].demand (id 'A')`."""
    path = label = ""
    for step in where:
        plain = isinstance(step, str) and step.isidentifier() and len(step) <= LONGEST_QUOTE
        path += f".{step}" if plain else f"[{quoted(step)}]"
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int) and isinstance(data, Mapping) and type(data.get("id")) in (str, int):
            label = f" (id {quoted(data['id'])})"
    return path.removeprefix(".") + label
