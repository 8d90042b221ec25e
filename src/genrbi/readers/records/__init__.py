"""Gauge records, tables of counted ranges, and mode shapes."""
