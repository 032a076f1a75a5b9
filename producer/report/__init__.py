"""Plans for people: self-contained pages, and files for other programs."""

from .pages import render_report
from .saving import check_target, save_plan

__all__ = ["check_target", "render_report", "save_plan"]
