"""Branching on supports, and subdividing each."""
