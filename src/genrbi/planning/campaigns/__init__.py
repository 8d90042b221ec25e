"""Fitting many hot spots into limited campaigns. Programmes and systems both do it with these.

A `demand` says when one hot spot cannot wait. `fitting` shares out each year's capacity, `year_sets` searches for the
years to open, and `enough` finds the limits under which everything would fit.
"""
