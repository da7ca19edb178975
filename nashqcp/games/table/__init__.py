"""A game as a full table of payoffs."""
