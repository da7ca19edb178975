"""A result as text, as HTML and as rows. `Result` shows itself with these."""
