"""Renders the templates. Every value is escaped for the template's format, HTML or Markdown, unless it is `Markup`.

A page extends base.html, which holds the style sheet and forbids scripts and requests. charts.html has the macros.
"""

from __future__ import annotations

from decimal import Decimal
from functools import cache

import jinja2
from markupsafe import Markup

from mrvkit import __version__, show
from mrvkit_cli.finding_text import title_of, turns_of, who_and_when
from mrvkit_cli.output import tonnes
from mrvkit_cli.reports.charts import placed
from mrvkit_cli.reports.outline import files_behind
from mrvkit_cli.reports.text import html_key, html_symbol, markdown_code, markdown_text, one_line, typeset, worded
from mrvkit_cli.summary import SHARED_BY_DAYS
from mrvkit_cli.totals import UNNAMED, variance


def render(template: str, **values: object) -> str:
    return _environment(template.endswith(".md")).get_template(template).render(values)


def _roughly(amount: Decimal) -> str:
    """Tonnes that are themselves uncertain."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else tonnes(amount)


@cache
def _environment(markdown: bool) -> jinja2.Environment:
    # Taking the context stops Jinja from applying this to the template's own text.
    @jinja2.pass_context
    def cleaned(_: object, value: object) -> object:
        if isinstance(value, Markup):
            return value
        return markdown_text(str(value)) if markdown else one_line(str(value))

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=not markdown,
        finalize=cleaned,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals |= {"version": __version__, "shared_by_days": SHARED_BY_DAYS, "unnamed": UNNAMED}
    environment.filters |= {
        "tonnes": tonnes,
        "roughly": _roughly,
        "show": show,
        "variance": variance,
        "grouped": "{:,.0f}".format,
        "percent": "{:.1%}".format,
        "typeset": typeset,
        "worded": worded,
        "finding_title": title_of,
        "turns": turns_of,
        "who_and_when": who_and_when,
    }
    if markdown:
        environment.filters |= {"code": markdown_code, "verbatim": lambda text: Markup(one_line(text))}
    else:
        environment.filters |= {
            "placed": placed,
            "symbol": html_symbol,
            "breakable": html_key,
            "files_behind": files_behind,
        }
    return environment
