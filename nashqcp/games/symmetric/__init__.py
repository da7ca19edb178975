"""A game of like players, stored by how many of them play each strategy."""
