"""How a programme is to be shown, as against how it is planned."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import orjson
from pydantic import BeforeValidator, Field

from genrbi._core.errors import InputError, first_named
from genrbi._core.validation import ONE_ERROR, Input
from genrbi.programmes.locations import PLACING_FIELDS
from genrbi.programmes.other_models import with_other_models
from genrbi.programmes.programme import Programme

_FOR_PEOPLE = ("text", "html", "xlsx")
_HEADERS = ("titles", "names")


def _two_names(value: object) -> object:
    return value.split(";" if ";" in value else ",") if isinstance(value, str) else value


class Presentation(Input):
    headers: str = Field("titles", description="titles, or names")
    account: bool = Field(False, description="with text: add how the files were read, and the notes; true or false")
    map_columns: Annotated[tuple[str, str] | None, BeforeValidator(_two_names), ONE_ERROR] = Field(
        None, description="two of the register's columns for the map, across and up, such as 'Leg;Elevation (m)'"
    )
    other_models: Annotated[Literal["auto"] | bool | None, ONE_ERROR] = Field(
        None, description="whether to try other crack models: true, false, or auto for a small programme only"
    )

    @classmethod
    def taken_from(cls, options: dict[str, Any], form: str) -> Self:
        """What is left in `options` is for planning. Only a workbook has a choice of headers."""
        given = cls.parse({name: options.pop(name) for name in cls.model_fields if name in options})
        headers = given.headers.strip().lower()
        if headers not in _HEADERS:
            raise InputError.of("headers", "is not a kind of header", given.headers, " or ".join(_HEADERS))
        if headers == "names" and form != "xlsx":
            allowed = "format xlsx; CSV and JSON always have names"
            raise InputError.of("headers", "applies only to a workbook", given.headers, allowed)
        return given.model_copy(update={"headers": headers})


def _map_column(name: str, programme: Programme) -> str:
    """A column that is carried through, by its header; or one that is read, by its header or its field."""
    tables = programme.account.files[:1] if programme.account else ()
    a_weld_and_a_plate = {each.basis.is_plate: each for each in programme.planned}.values()
    in_plans = {name for each in a_weld_and_a_plate for name in orjson.loads(each.json)["hot_spot"]}
    read = {column.header: column.field for table in tables for column in table.columns if column.field in in_plans}
    placing = {field: field for field in PLACING_FIELDS if field in in_plans}
    by_name = placing | read | {header: header for header in programme.extra_columns}
    for known, column in by_name.items():
        if known.strip().casefold() == name.strip().casefold() and column:
            return column
    raise InputError.of("map_columns", "names no column of the register", name, first_named(list(by_name)) or "none")


def presented(programme: Programme, form: str, presentation: Presentation) -> Programme:
    """The programme with the chosen map, and with other crack models tried. A format for people tries them unasked."""
    if presentation.map_columns and programme.planned:
        columns = [_map_column(name, programme) for name in presentation.map_columns]
        programme = replace(programme, summary=programme.summary | {"map_columns": columns})
    other_models = presentation.other_models
    if other_models is None:
        other_models = form in _FOR_PEOPLE and "auto"
    return with_other_models(programme, is_asked=other_models is True) if other_models else programme
