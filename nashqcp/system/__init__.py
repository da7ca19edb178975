"""Child processes and compressed files."""
