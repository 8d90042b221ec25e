"""From a register to an inspection programme.

A `register` holds rows as they were read. `filling` makes a hot spot of each, with `lives` for its fatigue life and
`exposure` for its environment and methods. `checking` goes through the rows, and accepts or refuses each.
`programme` plans those that are accepted, and `tally` adds the plans up into the shapes of `summary`.
`system_programme` gives a system's plan the same form, so that one set of reports serves both.
"""
