"""Benchmarks: our methods beside their peers, on the same games in the same run."""
