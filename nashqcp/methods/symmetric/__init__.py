"""Symmetric equilibria, in the space of one mix for each role."""
