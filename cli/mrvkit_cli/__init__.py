"""The command `mrv`."""
