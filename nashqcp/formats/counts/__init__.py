"""Symmetric games as counts: a table, and the JSON of the gameanalysis package."""
