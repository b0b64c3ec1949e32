"""Plans as a page that prints well, as a notebook's display, and as one SVG drawing."""

import textwrap
from collections.abc import Sequence
from functools import cache

import jinja2

from ordcover.instance import Instance
from ordcover.model.plan import PlanRecord
from ordcover.report import picture, summary, wording
from ordcover.report.layout import Layout, lay_out
from ordcover.report.results import NoPlan
from ordcover.report.text import SHORT

_SWATCH_AND_GAP = 30
_LEGEND_SCALE = 1.15
_LETTERS_A_LINE = 110


def page(orders: Sequence[Layout | NoPlan]) -> str:
    """One HTML document that needs no other file and runs no script."""
    return _templates().get_template("page.html").render(orders=orders, limit=None)


def plan_fragment(plan: PlanRecord, instance: Instance | None) -> str:
    """HTML for a notebook: the first patterns, and the summary."""
    orders = [lay_out(plan, instance)]
    return _templates().get_template("orders.html").render(orders=orders, limit=SHORT)


def drawing(orders: Sequence[Layout | NoPlan]) -> str:
    """One SVG document."""
    return _templates().get_template("drawing.svg").render(orders=orders)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ordcover.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        WIDTH=picture.WIDTH, pictures=picture.pictures, summary=summary, wording=wording
    )
    environment.filters.update(px=lambda value: f"{value:.2f}", flowed=_flowed, wrapped=_wrapped)
    environment.tests["planned"] = lambda order: isinstance(order, Layout)
    return environment


def _flowed(legend: Sequence[tuple[str, str]]) -> list[list[tuple[float, str, str]]]:
    """SVG breaks no lines itself: the legend's entries in lines, each with its left edge."""
    lines: list[list[tuple[float, str, str]]] = []
    x = 0.0
    for colour, text in legend:
        width = picture.text_width(text) * _LEGEND_SCALE + _SWATCH_AND_GAP
        if not lines or x + width > picture.WIDTH:
            lines.append([])
            x = 0.0
        lines[-1].append((x, colour, text))
        x += width
    return lines


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LETTERS_A_LINE, break_on_hyphens=False)
