"""Methodologies and tools of the Clean Development Mechanism."""
