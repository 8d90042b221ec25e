"""Answers as text, CSV, a workbook or HTML. Nothing is planned here.

`layout` arranges a programme as tables, and `accounts` does the same for the account of how its register was read.
`outputs` picks the format: it writes JSON, text and HTML itself, and calls `csv_output` or `xlsx_output` for the rest.
`xlsx_rows` writes a workbook's cells.
`text` and `monitoring_text` write the other answers for a terminal.
"""
