"""A frozen dataclass that is made quickly is like any other."""

import dataclasses
import pickle

import pytest

from genrbi._core.frozen import maker_of


@dataclasses.dataclass(frozen=True, slots=True, kw_only=True)
class Weld:
    name: str
    years: list[int] = dataclasses.field(default_factory=list)
    depth_mm: float | None = None


def test_it_has_its_defaults_and_cannot_be_changed():
    weld = maker_of(Weld)({"name": "A"})
    assert pickle.loads(pickle.dumps(weld)) == weld == Weld(name="A")
    with pytest.raises(dataclasses.FrozenInstanceError):
        weld.name = "B"


@pytest.mark.parametrize("fields", [{}, {"name": "A", "colour": "red"}])
def test_a_missing_or_unknown_field_is_refused(fields):
    with pytest.raises(TypeError):
        maker_of(Weld)(fields)
