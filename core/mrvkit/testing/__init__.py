"""Test cases as data, for any plugin. See docs/plugins.md."""

from mrvkit.testing.cases import Case, load_cases

__all__ = ["Case", "load_cases"]
