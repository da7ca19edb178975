"""Following the central path."""
