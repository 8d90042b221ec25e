"""What a record cannot say about itself."""

from typing import Annotated, Literal

from pydantic import Field

from genrbi._validation import ANY_CASE, NOT_BOOLEAN, Input, Number
from genrbi.readers.numbers import Decimal


class RecordOptions(Input):
    sampling_rate_hz: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=1e-6, le=1e7, description="samples a second, 1e-6 to 1e7, for a record with no time column"
    )
    unit: Annotated[Literal["mpa", "microstrain"], ANY_CASE] | None = Field(
        None, description="mpa or microstrain, where the record does not say"
    )
    youngs_modulus_mpa: Number = Field(
        210_000, ge=1e4, le=1e6, description="turns strain into stress, 1e4 to 1e6 MPa; 210000 if not given"
    )
    channel: str | None = Field(None, description="the record's column, or the mode table's row for the hot spot")
    skip_gaps: bool = Field(False, description="true to skip and report gaps, which are otherwise refused")
    exclude: str | None = Field(None, description="gauges to leave out of virtual sensing, with commas between")
    use_modes: str | None = Field(None, description="the modes to use, by name or position, such as 1,2")
    sheet: str | None = Field(None, description="the name of the workbook's sheet that holds the record")
    encoding: str | None = Field(None, max_length=40, description="a text encoding, such as cp1250")
    decimal: Decimal | None = Field(None, description="point or comma")
