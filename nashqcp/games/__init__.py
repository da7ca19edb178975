"""The kinds of game, each with its values, their slopes and its exact regret."""
