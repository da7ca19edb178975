"""Bytes, encodings, numbers and limits: what every reader needs."""
