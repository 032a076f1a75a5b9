"""Reading an instance from a file of any format, which its content tells."""

from pathlib import Path
from typing import Any, get_args

from ...model import Instance, parse_instance
from ...model.limits import MAX_NAME_LENGTH
from ...model.outline import Rounding
from ...model.wording import quoted
from .. import json_file
from ..files import FilePath, naming, printable, read_bytes, refusal
from ..text import decode
from . import dimacs, solomon, vrplib


def read_instance(
    path: FilePath, *, rounding: Rounding | None = None, encoding: str | None = None
) -> Instance:
    """Read a JSON, DIMACS, VRPLIB or Solomon file, or raise InputError.

    `rounding` replaces the file's own. `encoding` names the code page of a file that is not Unicode.
    An instance that has no name gets the file's.
    """
    if rounding not in (None, *get_args(Rounding)):
        raise refusal(f"must be one of {', '.join(get_args(Rounding))}, not {quoted(rounding)}", "rounding")
    with naming(path):
        return instance_in(read_bytes(path), path, rounding=rounding, encoding=encoding)


def instance_in(
    content: bytes, path: FilePath, *, rounding: Rounding | None = None, encoding: str | None = None
) -> Instance:
    """As `read_instance`, for the content of a file that has been read already."""
    with naming(path):
        data = _instance_data(decode(content, encoding).content, rounding)
        if isinstance(data, dict):
            if data.get("name") in (None, ""):
                data["name"] = printable(Path(path).stem)[:MAX_NAME_LENGTH]
            if rounding:
                data["rounding"] = rounding
        return parse_instance(data)


def _instance_data(text: str, rounding: Rounding | None) -> Any:
    if json_file.recognises(text):
        return json_file.read(text)
    if solomon.recognises(text):
        return solomon.read(text)
    if dimacs.recognises(text):
        return dimacs.read(text)
    if vrplib.recognises(text):
        return vrplib.read(text, rounding)
    raise refusal(
        f"is not a JSON, DIMACS, VRPLIB or Solomon instance: it starts with {quoted(text.lstrip()[:30])}. "
        "Tables are read by `splitroute batch`"
    )
