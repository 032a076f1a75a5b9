"""The page as one document. A browser would not send the token for a script or a style that it links to."""

import re
from functools import cache
from pathlib import Path

from jinja2 import FileSystemLoader

from ...report import pages as report_pages
from ...report.colours import palette_css

_TEMPLATES = Path(__file__).with_name("templates")
_SCRIPTS = Path(__file__).with_name("scripts")
_STYLES = ("page.css", "tables.css", "night.css")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


@cache
def render_planner() -> str:
    styles = (report_pages.TEMPLATES / "base.css", *(_TEMPLATES / name for name in _STYLES))
    style = "".join(path.read_text("utf-8") for path in styles) + palette_css()
    script = "".join(_modules("main.js", {}).values())
    # The map is a page in a frame of this one, and is bound by this policy as well as its own.
    own, of_map = map(report_pages.digest, (style, script)), report_pages.map_sources()
    sources = ("' '".join(pair) for pair in zip(own, of_map, strict=True))
    policy = f"{report_pages.security_policy(*sources)}; connect-src 'self'"
    loader = FileSystemLoader([_TEMPLATES, report_pages.TEMPLATES])
    templates = report_pages.environment().overlay(loader=loader)
    return templates.get_template("planner.html").render(style=style, script=script, policy=policy)


def _modules(name: str, joined: dict[str, str]) -> dict[str, str]:
    """Each after those that it imports. They share one scope, so their top-level names must differ."""
    if name not in joined:
        source = (_SCRIPTS / name).read_text("utf-8")
        for imported in _IMPORT.findall(source):
            _modules(imported, joined)
        joined[name] = _EXPORT.sub("", _IMPORT.sub("", source))
    return joined
