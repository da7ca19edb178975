"""Equilibria in pure strategies."""
