"""Gauge records, tables of counted ranges, and mode shapes.

`counting` is the way in, and takes the user's `options`. It gets counted cycles from `saved` or `histograms`, or
counts a `record` piece by piece, through `mode_shapes` where the stress is virtually sensed.

`formats` tells the kind of file, with `arrays`, `labview` and `loggers` for the special ones, and `binaries` for those
that are refused. `separators`, `headers`, `values`, `alignment` and `columns` make sense of its first rows, and `cells`
reads the rest as numbers. `record` then settles the units (`gauge_units`), the lost readings (`no_reading`) and the
times (`stamps`, `rounding` and `sample_times`). `account` says what was read and what was not.
"""
