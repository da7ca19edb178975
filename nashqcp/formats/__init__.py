"""Game files: one module a format. `read_game` tells them apart by content."""
