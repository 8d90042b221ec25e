"""From a spec to a database file.

`builder.build` runs the steps:

1. `draft` lays out a file beside the output, or resumes the one that an interrupted build left.
2. `compute` gives the values of one block of the grid. `workers` runs it on threads, and `cluster` on dask.
3. `verification` compares interpolated with direct answers at random points.
4. The draft is sealed with its hash, and takes the output's place in one step.

`estimate` times a few blocks, and writes nothing. `embedded` builds the database that the package holds.
"""
