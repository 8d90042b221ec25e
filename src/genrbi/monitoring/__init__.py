"""From measured stresses to a new plan: virtual sensing, cycle counting and Bayesian updating, on arrays."""
