"""Comparisons with outside references: asserted by pytest, and rendered to docs/validation.md."""
