"""Seeded random games: uniform ones, and the nine GAMUT classes of the paper."""
