"""Bayes' rule on the history, what a repair remembers (eq. 12), and the backstops that findings set."""
