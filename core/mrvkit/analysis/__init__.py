"""What can be learned from a recorded graph alone: how sure its result is, and why two results differ."""

from mrvkit.analysis.attribution import Difference, difference
from mrvkit.analysis.changes import Change
from mrvkit.analysis.propagation import Driver, Uncertainty, uncertainty

__all__ = ["Change", "Difference", "Driver", "Uncertainty", "difference", "uncertainty"]
