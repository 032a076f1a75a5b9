"""Whether an unused column calls orders off, or keeps vehicles at home."""

from .. import statuses
from .contents import Contents
from .guess import Guess, read_alone
from .topics import Topic, topics_of

_MOST_STRANGE = 4
_OF_THE_ROW = {Topic.STATUS, Topic.LABEL, Topic.SUBJECT}  # as in `order status code`


def guess_status(column: Contents) -> Guess | None:
    off, topics = statuses.CALLED_OFF.get(column.kind), column.topics
    if off is None:
        return None
    if Topic.CANCELLATION in topics and (
        True in column.flags or (column.kind == "orders" and column.are_dates)
    ):
        telling = [text for text in column.texts if statuses.flag_in(text) is not False]
        return Guess(off, read_alone(column, off), telling)
    if topics & {Topic.ACTIVE, Topic.STATUS} and False in column.flags and not column.is_harmless:
        return Guess(off, read_alone(column, f"{off} (no)", off))
    return _by_words(column, off) if column.is_few and not column.flags else None


def _by_words(column: Contents, off: str) -> Guess | None:
    stopped = [text for text in column.texts if statuses.says_off(column.kind, text)]
    if column.is_harmless and not (Topic.STATUS in column.topics and Topic.REMARK not in column.topics):
        # A note that says "hold at the gate" calls nothing off.
        stopped = [text for text in stopped if _is_one_word_for_off(text)]
    if column.is_harmless and not (Topic.STATUS in column.topics and column.topics <= _OF_THE_ROW):
        # A payment that is `completed` is no order that is, nor is an invoice that is a `draft`.
        stopped = [text for text in stopped if statuses.in_english(text) != "draft"]
        return Guess(off, read_alone(column, _listed(off, stopped, column)), stopped) if stopped else None
    done = [text for text in column.texts if statuses.says_done(column.kind, text)]
    known = [*stopped, *done]
    strange = _strange(column, known)[:_MOST_STRANGE]
    targets = [off] if known else []
    targets += [f"{off} ({'; '.join(stopped)})"] if stopped and done else []
    targets += [f"{off} ({'; '.join([*known, text])})" for text in strange]
    return Guess(off, read_alone(column, *targets), known or strange) if targets else None


def _is_one_word_for_off(text: str) -> bool:
    english = statuses.in_english(text).removeprefix("on ")
    return " " not in english and Topic.CANCELLATION in topics_of(english)


def _listed(off: str, stopped: list[str], column: Contents) -> str:
    """The plain target, unless that would take more rows than those that are `stopped`."""
    taken = [text for text in column.texts if statuses.calls_off(column.kind, text, "")]
    return off if taken == stopped else f"{off} ({'; '.join(stopped)})"


def _strange(column: Contents, known: list[str]) -> list[str]:
    """The statuses that may mean anything. A `state` with none that is known is a part of the address."""
    others = [text for text in column.texts if text not in known]
    strange = [text for text in others if not statuses.says_in_order(text) and text.strip("0")]
    are_regions = all(len(text) == 2 and text.isupper() for text in column.texts)  # OK is Oklahoma
    is_status = "status" in column.header.casefold() or (
        Topic.STATUS in column.topics and len(strange) < len(column.texts) and not are_regions
    )
    is_block = Topic.CANCELLATION in column.topics and not column.are_dates
    return strange if (is_status or is_block) and not column.is_constant else []
