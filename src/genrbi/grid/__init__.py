"""The generic database: a grid of hot spots, what is stored for each, and how to read between them.

What is asked for
    A `spec` states the model and the grid's `axes`. `default.toml` is the default spec, and `default.h5`
    holds its calibrations.
What is computed
    `model` gives the calibrated growth curves of one hot spot, at a node or anywhere else, and `node_plans`
    the plans at a node.
What is stored
    `layout` derives the stored variables from the spec, and cuts the grid into the blocks that `building`
    computes. `store` creates and reads the HDF5 file.
What is read
    `lookup` finds the nodes around a hot spot, and the kernels of `interpolation` weight their values.
"""
