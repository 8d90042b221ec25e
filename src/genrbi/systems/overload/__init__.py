"""The probability that waves overload a structure of a given capacity (Leira et al. 2019).

`response_surface` fits computed base shears to wave height and period. `waves` integrates that surface over a sea
state, which turns each hot spot's residual capacity into its probability of collapse.
"""
