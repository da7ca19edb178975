"""Results as text in each output format, and stored results read back."""
