"""Whether a row is a weld or a plate, and which of the options for all rows it takes."""

from collections.abc import Mapping
from typing import Any, TypeVar

from genrbi._core.errors import InputError
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.request import HotSpot, with_defaults

_Weld = TypeVar("_Weld", bound=HotSpot)
_Plate = TypeVar("_Plate", bound=CorrodingPlate)

ONLY_CORROSION = CorrodingPlate.model_fields.keys() - HotSpot.model_fields.keys()


def is_corrosion(own: Mapping[str, Any], options: Mapping[str, Any]) -> bool:
    mechanism = own.get("mechanism") or options.get("mechanism")
    if mechanism is None:
        return False
    if (name := str(mechanism).strip().lower()) not in ("fatigue", "corrosion"):
        raise InputError.of("mechanism", "is not a mechanism", mechanism, "fatigue or corrosion")
    return name == "corrosion"


def weld_or_plate(own: object, options: Mapping[str, Any], weld: type[_Weld], plate: type[_Plate]) -> _Weld | _Plate:
    """An option fills in only for the rows whose mechanism takes it."""
    if not isinstance(own, Mapping):
        return weld.parse(own)
    if is_corrosion(own, options):
        defaults = {name: value for name, value in options.items() if name in plate.model_fields}
        return plate.parse(with_defaults(own, defaults))
    if not options and "mechanism" not in own:
        return weld.parse(own)
    fields = with_defaults(own, {name: value for name, value in options.items() if name not in ONLY_CORROSION})
    fields.pop("mechanism", None)
    return weld.parse(fields)
