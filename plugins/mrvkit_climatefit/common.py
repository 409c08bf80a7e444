"""What Climate-FIT's methodologies have in common."""

from __future__ import annotations

from mrvkit import BoundaryItem, Note, Source, Totals

TOTALS = Totals(baseline=("BE_y", "3(1)"), project_emissions=("PE_y", "3(2)"), reductions=("ER_y", "3"))
APPENDIX = Note(
    "Appendix",
    "Tables 1 and 2 are the IPCC's central values. For Table 3 the table `ifi` is offered, which is the IFI's and not "
    "JICA's. Tables 4 and 5 (captive diesel power, boiler efficiency) are not included: the project gives them.",
)


def left_out() -> list[BoundaryItem]:
    return [
        Source("project", "Combustion", "CH4, N2O").excluded("No significant effect on the reductions (5(4))"),
        Source("leakage", "Materials, their transport and construction").excluded("Temporary and negligible (5(2))"),
    ]
