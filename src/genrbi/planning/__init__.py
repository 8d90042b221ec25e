"""Inspection plans, their probabilities and their costs."""
