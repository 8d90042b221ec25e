"""Validation at the edge: strict input models, and their errors in genrbi's own words."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WrapValidator
from pydantic_core import ErrorDetails
from pydantic_core.core_schema import ValidatorFunctionWrapHandler

from genrbi._core.errors import InputError, Problem, TooLargeError, echo
from genrbi._core.json import parse_json
from genrbi._core.paths import as_input
from genrbi._core.text import decode_text

_MOST_PROBLEMS = 20
_MOST_FAULTS = 5000
_LARGEST_DOCUMENT = 16 * 2**20


def _not_boolean(value: object) -> object:
    if value is True or value is False:
        raise ValueError("must be a number, not true or false")
    return value


def _fold(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _mapping_from_text(value: object) -> object:
    return parse_json(value, "") if isinstance(value, str) and value.lstrip().startswith("{") else value


def _as_one_error(value: object, handler: ValidatorFunctionWrapHandler) -> Any:
    """One complaint for a field of several types, where pydantic would make one for each."""
    try:
        return handler(value)
    except ValidationError:
        raise ValueError("is not valid") from None


# In an Annotated type, put NOT_BOOLEAN after the bounds: only there do they reach the JSON schema.
NOT_BOOLEAN = BeforeValidator(_not_boolean)
ANY_CASE = BeforeValidator(_fold)
ONE_ERROR = WrapValidator(_as_one_error)
MAPPING_FROM_TEXT = BeforeValidator(_mapping_from_text)

Number = Annotated[float, NOT_BOOLEAN]
Positive = Annotated[float, Field(gt=0), NOT_BOOLEAN]
NonNegative = Annotated[float, Field(ge=0), NOT_BOOLEAN]


class Input(BaseModel):
    """A frozen input that refuses unknown keys, NaN and infinity. A field's description says what it allows."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, data: object, *, under: str = "") -> Self:
        """Validate `data`, raising `InputError` for what is wrong with it. `under` is the key that holds it."""
        if isinstance(data, dict) and len(data) > _MOST_FAULTS:
            raise InputError.of(under or "input", "has too many fields", len(data), f"up to {_MOST_FAULTS}")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            if error.error_count() > _MOST_FAULTS:  # Even listing them would take seconds.
                raise InputError.of(
                    under or "input", f"has over {_MOST_FAULTS:,} faults", error.error_count()
                ) from None
            details = error.errors(include_url=False)[:_MOST_PROBLEMS]
            # A default that depends on a refused field is no second fault.
            details = [d for d in details if d["type"] != "default_factory_not_called"]
            # A list whose items were refused is reported as too short as well.
            details = [d for d in details if d["type"] != "too_short"] or details
            problems = dict.fromkeys(p for detail in details for p in _problems(cls, detail, under))
            is_too_large = any(isinstance(each.get("ctx", {}).get("error"), TooLargeError) for each in details)
            raise (TooLargeError if is_too_large else InputError)(*problems) from None


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def _locate(root: type[BaseModel], location: tuple[int | str, ...]) -> tuple[str, str | None, list[str]]:
    """The dotted path of an error, its field's description, and the keys allowed beside its last step."""
    path = ""
    description = None
    models = [root]
    siblings = list(root.model_fields)
    for step in location:
        if isinstance(step, int):
            path += f"[{step}]"
            continue
        path += ("." if path else "") + str(echo(step))
        fields = {name: field for model in models for name, field in model.model_fields.items()}
        siblings = list(fields)
        if step in fields:
            description = fields[step].description or description
            models = _models_in(fields[step].annotation)
    return path, description, siblings


def _problems(root: type[BaseModel], detail: ErrorDetails, under: str) -> list[Problem]:
    path, allowed, siblings = _locate(root, detail["loc"])
    path = f"{under}.{path}".strip(".")
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return [Problem(f"{path}.{p.field}".strip("."), p.message, p.value, p.allowed) for p in cause.problems]
    if detail["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(echo(detail["loc"][-1])).lower(), siblings, n=1)
        # A crack's length is not its depth, however alike their names are.
        is_other_size = close == ["depth_mm"] and "len" in str(detail["loc"][-1]).lower()
        hint = f", perhaps for {close[0]}" if close and not is_other_size else ""
        return [Problem(path, f"is an unknown field{hint}", None, ", ".join(sorted(siblings)))]
    if detail["type"] == "missing":
        return [Problem(path, "is required", None, allowed)]
    if detail["type"] == "model_type":
        message = "must be an object of named fields"
        allowed = allowed or ", ".join(siblings)
    else:
        message = detail["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return [Problem(path or "input", message, echo(detail["input"]), allowed)]


def read_document(path: Path) -> Mapping[str, Any]:
    """A TOML or JSON file, told apart by its first character."""
    try:
        with as_input(path).open("rb") as file:
            data = file.read(_LARGEST_DOCUMENT + 1)
    except OSError as error:
        raise InputError.of(str(path), f"cannot be read: {error.strerror}") from None
    if len(data) > _LARGEST_DOCUMENT:
        raise InputError.of(str(path), "is too large", allowed="a TOML or JSON file of up to 16 MiB")
    return parse_document(data, str(path))


def parse_document(data: bytes, name: str) -> Mapping[str, Any]:
    text = decode_text(data, name=name).replace("\r\n", "\n").replace("\r", "\n")
    if text.lstrip().startswith("{"):
        return dict(parse_json(text, name))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError.of(name, f"is not valid TOML: {error}") from None
