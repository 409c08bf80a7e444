"""Renders the templates. Every value is escaped for the template's format, HTML or Markdown, unless it is `Markup`.

A page extends base.html, which holds the style sheet and forbids scripts and requests. charts.html has the macros.
"""

from __future__ import annotations

from decimal import Decimal
from functools import cache

import jinja2
from markupsafe import Markup

from mrvkit import __version__, show
from mrvkit_app.agreed_plans import plan_rows, plan_title
from mrvkit_app.caveats import titled
from mrvkit_app.documents.charts import placed
from mrvkit_app.documents.outline import files_behind
from mrvkit_app.documents.text import html_key, html_symbol, markdown_code, markdown_text, one_line, typeset
from mrvkit_app.step_words import title_of, turns_of, who_and_when
from mrvkit_app.totals import UNNAMED, variance
from mrvkit_app.wording import SHARED_BY_DAYS, tonnes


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
        "finding_title": title_of,
        "turns": turns_of,
        "titled": titled,
        "plan_title": plan_title,
        "plan_rows": plan_rows,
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
