"""Hot-spot registers and their inspection logs.

`register` is the way in. It finds the tables by the headers in `words`, `log_words` and the owner's `own_words`.
`columns` settles what a header alone cannot, and `rows` makes an entry of each row. `log` reads the inspections, and
`joining` gives each to its hot spot. `unread` reports all that became no field.
"""
