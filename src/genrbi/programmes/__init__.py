"""From a register to an inspection programme.

A `register` holds rows as they were read. `filling` makes a hot spot of each, with `lives` for its fatigue life and
`exposure` for its environment and methods. `mechanisms` tells fatigue rows from corrosion rows.
`checking` goes through the rows, and accepts or refuses each.
`programme` plans those that are accepted, `stored` keeps the plans, and `tally` adds them up into a `summary`.
`baseline` is the fixed interval to compare with. `campaigns` plans the rows again together, by a `campaign_search` over
`candidates`. A programme that was `saved` can be read again, and `changes` compares two.
`system_programme` gives a system's plan the same form, so that one set of reports serves both.
"""
