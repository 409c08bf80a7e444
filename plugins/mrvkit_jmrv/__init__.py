"""JBIC's J-MRV Guidelines: the methodologies of Annex 3, and the rules of Section 2."""

from mrvkit import Methodology, Rule, hookimpl

_VERSION = "2024-10"
_GUIDELINES = "JBIC, J-MRV Guidelines, October 2024"

# The id after "jmrv-", which also names the module; its place in Annex 3; the title; and words to find it by.
_METHODOLOGIES = [
    ("renewable", "No.1", "Renewable power and heat", "solar wind hydro geothermal biomass electricity"),
    ("biofuel", "No.1 annex", "Biofuel production", "biodiesel bioethanol biomass"),
    ("efficiency", "No.2", "Energy-efficient equipment and facilities", "motor pump boiler chiller lighting"),
    ("waste-energy", "No.3", "Waste energy recovery", "heat gas pressure cement steel"),
    ("associated-gas", "No.3 annex", "Recovery of associated gas", "flare flaring oil field"),
    ("fossil-power", "No.4", "Low-carbon fossil-fired power generation", "coal gas rehabilitation electricity"),
    ("modal-shift", "No.5", "Modal shift to urban mass transit", "transport metro rail bus"),
    ("vehicles", "No.5 annex", "Measures for vehicles", "transport electric bus car fleet"),
    ("waste", "No.6", "Waste management", "landfill incineration composting digestion RDF methane"),
    ("water", "No.7", "Efficient water treatment and water saving", "desalination leakage supply"),
    ("wastewater-methane", "No.7 annex", "Methane recovery from wastewater", "sewage biogas lagoon"),
    ("cogeneration", "No.8", "New cogeneration facilities", "CHP heat power"),
    ("manufacturing", "No.9", "Manufacturing efficient or renewable equipment", "appliances factory shipments"),
    ("ems", "No.10", "Energy management systems", "building factory BEMS FEMS control"),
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
