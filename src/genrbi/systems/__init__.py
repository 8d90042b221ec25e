"""Whole structures: dependent hot spots, collapse and the value of information."""
