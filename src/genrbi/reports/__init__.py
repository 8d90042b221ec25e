"""Answers as text, CSV, a workbook or HTML."""
