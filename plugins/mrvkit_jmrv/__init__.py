"""JBIC's J-MRV Guidelines: the methodologies of Annex 3, and the rules of Section 2."""

from mrvkit import Methodology, Rule, hookimpl

_VERSION = "2024-10"
_GUIDELINES = "JBIC, J-MRV Guidelines, October 2024"

# The id after "jmrv-", which also names the module; its place in Annex 3; the title; and words to find it by.
_METHODOLOGIES = [
    ("renewable", "No.1", "Renewable power and heat", "solar wind hydro geothermal biomass electricity"),
]

_RULES = [
    ("insignificant-sources", "2(5)", "5% off for small sources that are not calculated"),
    ("significant-leakage", "2(6)", "Significant emissions outside the project boundary"),
    ("sampling", "2(7)", "5% off where similar sources are sampled or estimated"),
]


@hookimpl
def register_methodologies() -> list[Methodology]:
    return [
        Methodology(
            id=f"jmrv-{name}",
            version=_VERSION,
            default=True,
            title=title,
            citation=f"{_GUIDELINES}, Annex 3, {place}",
            module=f"{__name__}.{name.replace('-', '_')}",
            keywords=tuple(keywords.split()),
        )
        for name, place, title, keywords in _METHODOLOGIES
    ]


@hookimpl
def register_rules() -> list[Rule]:
    return [
        Rule(
            id=name,
            version=_VERSION,
            default=True,
            title=title,
            citation=f"{_GUIDELINES}, Section {place}",
            module=f"{__name__}.rules.{name.replace('-', '_')}",
        )
        for name, place, title in _RULES
    ]
