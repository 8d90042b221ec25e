"""Hot-spot registers and their inspection logs.

`register` is the way in. It finds the tables by the headers in `words`, `log_words` and the owner's `own_words`.
`columns`, `names` and `row_units` settle what a header alone cannot, and `rows` makes an entry of each row. `log` and
`log_rows` read the inspections, and `joining` gives each to its hot spot, which `ids` finds. `unread` reports all that
became no field, `remarks` says what its text tells of, and `worse_values` whether its numbers are worse.
"""
