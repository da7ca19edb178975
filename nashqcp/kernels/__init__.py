"""Compiled loops. They know arrays and numbers, and import nothing else of the package."""
