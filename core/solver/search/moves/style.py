"""How one iteration goes about its work."""

from typing import NamedTuple

from ...compiler import inlined

SEEKING = 1  # it tries to deliver more of orders that are short
SHIFTING = 2  # room may be made along chains of routes
TOGETHER = 4  # the orders of a place are taken out, and put back, as one
EAGER = 8  # orders are served whatever their penalty, as several may pay for a trip that none does alone
PERTURBED = 16  # a stop may be worth having as a shortcut, however little it delivers
RANDOM_INSERTION = 32  # any position will do, even on a road that a later stop must supply
LAST_RESORT = 64  # a delivery may leave a rest that is too small to deliver
GRANULAR = 128  # only the positions beside near orders are looked at, and not their whole routes
LARGE = 256  # the ruin may take a whole route, or a whole group of orders with a penalty
TRUSTING = 512  # no position has lately broken a rule, so only the finished change is checked
FILLING = 1024  # short orders are put in where they fit; a ruin that serves more is kept at any cost
PACKING = 2048  # a part of an order that fills a vehicle up counts as a little cheaper than it is
REOPENING = 4096  # a trip in place of one that the ruin has emptied counts as paid for


class Style(NamedTuple):
    options: int
    overload_price: float  # for each unit, or FORBIDDEN
    favoured_type: int  # the only type of new vehicle to take, or NONE for any


@inlined
def make_style(options: int, overload_price: float, favoured_type: int) -> Style:
    """Made in one place, so that it always has the same type and no kernel is compiled twice."""
    return Style(options, overload_price, favoured_type)


@inlined
def uses(style: Style, option: int) -> bool:
    return style.options & option != 0


@inlined
def with_option(style: Style, option: int) -> Style:
    return make_style(style.options | option, style.overload_price, style.favoured_type)


@inlined
def without_option(style: Style, option: int) -> Style:
    return make_style(style.options & ~option, style.overload_price, style.favoured_type)
