"""Vectors, linear systems, threads and fractions. Nothing here knows of games."""
