"""Rendering pages that need nothing but themselves, and show a street map if one is named."""

import base64
import datetime
import hashlib
from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...core.formats.views.derived import distance_unit
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.totals import NightVerdict, Totals
from ...core.formats.views.wording import (
    PENALTIES,
    RUNNING_COSTS,
    clock,
    cost_parts,
    duration,
    percent,
    period,
    stated_windows,
)
from ...core.model import Instance, Plan
from ..figures import number
from .colours import palette_css, vehicle_colours
from .links import navigation_link, phone_link
from .sheets import driver_sheets
from .sources import MapSources, Roads, Tiles
from .view import view_of
from .workbook import Remark

if TYPE_CHECKING:
    from jinja2 import Environment

    from .route_map import RouteMap

TEMPLATES = Path(__file__).with_name("templates")
MAP_ASSETS = ("base.css", "map.css", "tiles.js", "arrows.js", "map.js", "picking.js")
_EMBEDDED_ASSETS = (*MAP_ASSETS, "embedded.css", "embedded.js")


class NightContext(NamedTuple):
    """What a depot's report says of the night that it belongs to."""

    name: str = ""
    date: datetime.date | None = None
    revision: int | None = None
    compared_with: str = ""
    has_other_depots: bool = False
    unplanned: Sequence[Remark] = ()  # of depots
    left_out: Sequence[Remark] = ()  # of rows


def render_report(
    instance: Instance, plan: Plan, sources: MapSources | None = None, verdict: NightVerdict | None = None
) -> str:
    """The page of a plan that has passed the check against this instance.

    The verdict is by default what the plan tells. Only its job knows that it is still running.
    """
    shown = DepotPlan.whole(instance, plan)
    return render_depot_report(
        shown, verdict or NightVerdict.of_plan(plan), plan.warnings, NightContext(), sources
    )


def render_depot_report(
    shown: DepotPlan,
    verdict: NightVerdict,
    warnings: Iterable[str],
    night: NightContext,
    sources: MapSources | None,
) -> str:
    from .route_map import report_map, trip_sketch  # loads numpy, which other commands do without

    view = view_of(shown, vehicle_colours([shown])[0])
    drawn = report_map(shown, view, sources or MapSources())
    roads = drawn.roads if drawn else Roads({}, [])
    return render_page(
        "report.html",
        (*MAP_ASSETS, "report.css", "print.css", "report.js"),
        drawn,
        view=view,
        name=shown.title,
        night=night,
        verdict=verdict,
        totals=Totals.of_plans([shown.plan]),
        sheets=driver_sheets(shown),
        roads=roads,
        trip_sketch=trip_sketch,
        unit=distance_unit(shown.instance, shown.plan),
        warnings=list(dict.fromkeys([*warnings, *roads.warnings])),
    )


def render_map(plans: Sequence[DepotPlan], sources: MapSources | None = None) -> str:
    """The night's map alone, for a frame of another page. embedded.js tells how the two talk."""
    from .route_map import night_map

    return render_page("embedded.html", _EMBEDDED_ASSETS, night_map(plans, sources or MapSources()))


def map_sources() -> tuple[str, str]:
    """The digests of `render_map`'s style and script, which the policy of the page around it must allow."""
    return digest(_style(_EMBEDDED_ASSETS)), digest(_bundle(_EMBEDDED_ASSETS, ".js"))


def render_page(template: str, assets: tuple[str, ...], drawn: "RouteMap | None", **context: object) -> str:
    """Inline the assets, under a policy that lets nothing else run, and only the map's tiles load."""
    style, script = _style(assets), _bundle(assets, ".js")
    policy = _policy(digest(style), digest(script), drawn.tiles if drawn else None)
    page = environment().get_template(template)
    return page.render(context, drawn=drawn, style=style, script=script, policy=policy)


def security_policy(style_source: str, script_source: str) -> str:
    """For a page that a map may be written into, and so must let its tiles load."""
    return _policy(style_source, script_source, MapSources().tiles)


def _policy(style_source: str, script_source: str, tiles: Tiles | None) -> str:
    return (
        f"default-src 'none'; style-src '{style_source}'; script-src '{script_source}'; "
        f"img-src data:{f' {tiles.origin}' if tiles else ''}; base-uri 'none'; form-action 'none'"
    )


def _style(assets: tuple[str, ...]) -> str:
    return palette_css() + _bundle(assets, ".css")


@cache
def _bundle(assets: tuple[str, ...], suffix: str) -> str:
    return "".join((TEMPLATES / name).read_text("utf-8") for name in assets if name.endswith(suffix))


def digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


@cache
def environment() -> "Environment":
    import jinja2  # here, because commands that write no page import this module too

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.filters.update(clock=clock, duration=duration, period=_period, percent=percent)
    templates.filters.update(number=lambda value, decimals=6: number(value, decimals))
    templates.globals.update(
        running_costs=partial(cost_parts, names=RUNNING_COSTS),
        penalties=partial(cost_parts, names=PENALTIES),
        navigation_link=navigation_link,
        phone_link=phone_link,
        windows_of=stated_windows,
    )
    return templates


def _period(span: tuple[float, float]) -> str:
    return period(*span, dash="\N{EN DASH}")
