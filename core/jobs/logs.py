"""Logs on standard error, as text or as JSON lines, with the id of the job that they speak of."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

from .settings import Settings

_current_job: ContextVar[str | None] = ContextVar("current_job", default=None)

# Whatever else a record carries was passed as `extra`. Celery's `data` repeats the message.
_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}
# The libraries log every task and every request.
_TALKATIVE = ("celery", "kombu", "httpx", "httpcore", "multiprocessing", "numba", "pulp", "redis")
_CREDENTIALS = re.compile(r"(?<=://)\S*(?=@)|(?<=password=)[^&\s]+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if settings.log_format == "json" else TextFormatter())
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(max(level, logging.WARNING))


@contextmanager
def about_job(job_id: str) -> Iterator[None]:
    """Put the job's id on all that is logged within the block."""
    token = _current_job.set(job_id)
    try:
        yield
    finally:
        _current_job.reset(token)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_fields(record, self), default=str)


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = _fields(record, self)
        job = f"job {fields['job_id']}: " if "job_id" in fields else ""
        line = f"{fields['time']} {record.levelname} {job}{fields['message']}"
        # A name with a line break in it must not pass for a line of the log.
        line = _CONTROL.sub(lambda found: repr(found[0])[1:-1], line)
        return "\n    ".join([line, *str(fields.get("exception", "")).splitlines()])


def _fields(record: logging.LogRecord, formatter: logging.Formatter) -> dict[str, object]:
    fields: dict[str, object] = {
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "message": _CREDENTIALS.sub("***", record.getMessage()),
    }
    if job_id := _current_job.get():
        fields["job_id"] = job_id
    if record.exc_info:
        fields["exception"] = _CREDENTIALS.sub("***", formatter.formatException(record.exc_info))
    return fields | {name: value for name, value in vars(record).items() if name not in _NOT_EXTRA}
