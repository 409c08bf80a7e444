"""CDM TOOL07 version 07.0: the emission factor of an electricity system.

Declare a field of type `Grid`, and pass it to `grid_factor`. Steps 3 and 4 are in `operating_margin`, step 5 is in
`build_margin`, and step 6 is in `combined_margin`. They share `years`, which sorts the grid's data into years, and
`emissions`, which finds the CO2 of one power source.
"""

from mrvkit_cdm.tool07.combined_margin import grid_factor
from mrvkit_cdm.tool07.inputs import Grid
from mrvkit_cdm.tool07.notes import CORRECTIONS, NOTES

__all__ = ["CORRECTIONS", "NOTES", "Grid", "grid_factor"]
