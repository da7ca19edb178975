"""Gambit's formats, and pygambit's games."""
