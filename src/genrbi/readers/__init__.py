"""People's files: one table reader, with registers and gauge records built on it.

`files` opens a file, and `delimited` or `workbooks` turns it into the sheets of text that `cells` defines. `table`
names a sheet's columns, through `header_rows`, `headers` and `units`. `numbers` and `dates` read the cells, and
refuse what could be read in two ways.

On these stand `registers`, `records` and `load_tables`. `hot_spots` takes a register or a JSON list, and `systems`
gathers a structure's files and has it planned.
"""
