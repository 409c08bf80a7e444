"""CDM TOOL07 version 07.0: the emission factor of an electricity system."""

from mrvkit_cdm.tool07.combined_margin import grid_factor
from mrvkit_cdm.tool07.inputs import Grid
from mrvkit_cdm.tool07.notes import CORRECTIONS, NOTES

__all__ = ["CORRECTIONS", "NOTES", "Grid", "grid_factor"]
