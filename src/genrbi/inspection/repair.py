"""What is done when an inspection finds something."""

from typing import Annotated, Literal, NamedTuple

from genrbi._core.validation import ANY_CASE

RepairRule = Annotated[Literal["as_new", "as_no_indication"], ANY_CASE]


class Repair(NamedTuple):
    """A repair that `renews` gives a new weld. Otherwise the hot spot goes on as if nothing had been found.

    These are the two simplifications of the decision tree in Straub and Faber (2004).
    """

    renews: bool = True

    @classmethod
    def of(cls, rule: RepairRule) -> "Repair":
        return cls(renews=rule == "as_new")
