"""What a record cannot say about itself."""

from typing import Annotated

from pydantic import AfterValidator, Field

from genrbi._core.validation import NOT_BOOLEAN, Input, Number
from genrbi.readers.numbers import Decimal
from genrbi.readers.units import STRAIN, STRESS, Units, unit_key

UNIT_NAMES = "MPa, N/mm2, Pa, kPa, GPa, ksi, psi, microstrain, mm/m, m/m or %"
ALL_STRAINS: Units = {**STRAIN, "strain": 1.0, "%": 0.01}


def _known_unit(text: str) -> str:
    unit = unit_key(text)
    if unit not in STRESS and unit not in ALL_STRAINS:
        raise ValueError("is not a unit of stress or strain")
    return unit


class RecordOptions(Input):
    sampling_rate_hz: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=1e-6, le=1e7, description="samples a second, 1e-6 to 1e7, for a record with no times or rounded ones"
    )
    unit: Annotated[str, AfterValidator(_known_unit)] | None = Field(
        None, description=f"{UNIT_NAMES}, where the record does not say"
    )
    youngs_modulus_mpa: Number = Field(
        210_000, ge=1e4, le=1e6, description="turns strain into stress, 1e4 to 1e6 MPa; 210000 if not given"
    )
    channel: str | None = Field(None, description="the record's column, or the mode table's row for the hot spot")
    skip_gaps: bool = Field(False, description="true to skip and report gaps, which are otherwise refused")
    missing_value: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=-1e300, le=1e300, description="the number that the logger writes for a lost reading, not an overload"
    )
    keep_flat: bool = Field(False, description="true where a stretch of one value is real, and not a frozen gauge")
    duration_s: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=1e-9, le=1e12, description="the time that a table of counted ranges covers, 1e-9 to 1e12 s"
    )
    exclude: str | None = Field(None, description="gauges to leave out of virtual sensing, with commas between")
    use_modes: str | None = Field(None, description="the modes to use, by name or position, such as 1,2")
    sheet: str | None = Field(None, description="the name of the workbook's sheet that holds the record")
    encoding: str | None = Field(None, max_length=40, description="a text encoding, such as cp1250")
    decimal: Decimal | None = Field(None, description="point or comma")
