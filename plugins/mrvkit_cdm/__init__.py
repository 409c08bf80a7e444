"""Methodologies of the Clean Development Mechanism, and the tools that they call."""

from mrvkit import FigureSource, Methodology, hookimpl


@hookimpl
def register_methodologies() -> list[Methodology]:
    return [
        Methodology(
            id="acm0012",
            version="05.0-draft",
            default=True,
            title="Waste energy recovery (ACM0012 version 05.0, draft of 3 November 2014)",
            citation="UNFCCC, CDM methodology ACM0012 version 05.0, draft of 3 November 2014 (MP 65, Annex 8)",
            module="mrvkit_cdm.acm0012.methodology",
            keywords=("waste heat", "waste gas", "waste pressure", "cogeneration", "steam", "steel", "cement", "CDM"),
        )
    ]


@hookimpl
def register_figure_sources() -> list[FigureSource]:
    return [FigureSource(key="tool", title="A CDM tool", module="mrvkit_cdm.figure_source", options=None)]
