"""Many games: finding them, solving them here or on a cluster, and resuming."""
