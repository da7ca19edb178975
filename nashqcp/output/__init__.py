"""Results written to files and drawn, and stored results read back."""
