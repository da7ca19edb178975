"""Trees, solved a subgame at a time."""
