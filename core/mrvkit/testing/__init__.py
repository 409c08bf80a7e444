"""Test cases as data. The package `mrvkit_testing` adds the conformance checks; see docs/plugins.md."""

from mrvkit.testing.cases import Case, load_cases

__all__ = ["Case", "load_cases"]
