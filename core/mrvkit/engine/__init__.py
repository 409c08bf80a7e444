"""Runs a methodology and its rules on a project file."""
