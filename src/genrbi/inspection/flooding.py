"""Flooded member detection, which finds a crack only once it is through."""

from typing import NamedTuple


class Flooding(NamedTuple):
    """The member is severed at (1 + Re) times the life to a through crack, and Re is lognormal.

    A survey in between finds it with `detection_probability`. The defaults are our own choices, not a standard's.
    """

    median_ratio: float = 0.25
    log_std: float = 1.0
    detection_probability: float = 0.95
