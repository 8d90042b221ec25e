"""The OpenAPI document, made from the models that validate requests and from the types of the results."""

from collections.abc import Iterable
from typing import Any

import orjson
from fastapi import FastAPI, Response
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from genrbi.hot_spots.request import HotSpot
from genrbi.physics.details import PARAMETERS
from genrbi.programmes.options import ProgrammeOptions
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.saved import SavedCycles
from genrbi.readers.registers.register import ReadingOptions
from genrbi.reports.outputs import FORMATS
from genrbi.reports.presentation import Presentation
from genrbi.service import problems
from genrbi.service.documents import HotSpotList, ProblemDocument
from genrbi.service.schemas import introduction

_REFERENCE = "#/components/schemas/{model}"
_REFUSALS = {
    401: "The service has API keys, and the request has none of them.",
    408: "The body stopped arriving.",
    413: "The input is past a limit on size.",
    422: "Bad input: the document names the field, the value and what is allowed.",
    429: "Too much heavy work is under way. Try again after `Retry-After` seconds.",
}
_NOT_IN_A_QUERY = (
    "hot_spots",
    "group_correlations",
    "combinations",
    "overload",
    "study",
    "dependent_inspection",
    "monitoring",
    "decisions",
)
_TAGS = {
    "hot_spots": ("plan", "evaluate", "thresholds", "sensitivity", "corrosion"),
    "programmes": ("plans", "check", "system", "compare", "pack", "template"),
    "monitoring": ("cycles", "monitor"),
}
PACK_FORMATS = ("json", "csv", "xlsx", "html", "text")
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_PLAIN = ("json", "text")
_FILE = {"type": "string", "format": "binary"}
_REPEATS = {"description": "This part may be given several times."}
_REGISTER = "id,detail,thickness_mm,fdf\nA1,F,25,3\nA2,T,40,6\n"
_SAVED_PROGRAMME = {
    "plans": [
        {
            "hot_spot": {"id": "A1", "detail": "F", "fdf": 3, "thickness_mm": 25, "ndt": "mpi_above_water"},
            "inspection_years": [4, 7, 11, 17],
            "meets_threshold": True,
            "annual_failure_probability": [2e-7],
            "expected_cost": {"total": 0.01},
        }
    ]
}
_RECORD = "time (s),stress (MPa)\n0,-2\n0.5,1\n1,-3\n1.5,5\n2,-1\n2.5,3\n3,-4\n3.5,4\n4,-2\n"
_models: dict[type[BaseModel], None] = {ProblemDocument: None}

Responses = dict[int | str, dict[str, Any]]


def _reference(model: type[BaseModel]) -> dict[str, str]:
    """A schema that points to a model, which then appears among the document's components."""
    _models[model] = None
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def _example(model: type[BaseModel]) -> Any:
    return model.model_json_schema()["examples"][0]


def query_parameters(model: type[BaseModel], *, as_defaults: bool = False) -> list[dict[str, Any]]:
    """A model's fields as query parameters, the usual ones first."""
    schema = model.model_json_schema()
    example = {} if as_defaults else schema.get("examples", [{}])[0]
    parameters = []
    for name, field in schema["properties"].items():
        kinds = [kind for kind in field.get("anyOf", [field]) if kind.get("type") != "null"]
        plain = len(kinds) == 1 and kinds[0].get("type") not in ("array", "object", None)
        parameter = {
            "name": name,
            "in": "query",
            "required": name in schema.get("required", ()) and not as_defaults,
            "description": field.get("description", ""),
            # With no default, since a client would send it, and it would then collide with the body.
            "schema": {key: each for key, each in kinds[0].items() if key != "default"}
            if plain
            else {"type": "string"},
        }
        parameters.append(parameter | ({"example": example[name]} if name in example else {}))
    return sorted(parameters, key=lambda parameter: parameter["name"] in PARAMETERS)


def format_parameter(formats: Iterable[str]) -> dict[str, Any]:
    parameter = {
        "name": "format",
        "in": "query",
        "schema": {"type": "string", "enum": list(formats), "default": "json"},
    }
    # Declared as a parameter, `headers` would clash with a variable in the clients that openapi-python-client makes.
    with_names = {"description": "With xlsx, add headers=names to the query for the CSV's column names."}
    return parameter | with_names if "xlsx" in formats else parameter


def _refusals(*statuses: int) -> Responses:
    content = {problems.MEDIA_TYPE: {"schema": _reference(ProblemDocument)}}
    return {status: {"description": _REFUSALS[status], "content": content} for status in statuses}


def answers(model: type[BaseModel], *refusals: int, formats: Iterable[str] = ()) -> Responses:
    content: dict[str, Any] = {"application/json": {}} | {
        FORMATS[name].media_type.split(";")[0]: {} for name in formats
    }
    content["application/json"] = {"schema": _reference(model)}
    return {200: {"description": "The answer.", "content": content}, **_refusals(*refusals)}


def text_answer(media_type: str) -> Responses:
    return {
        200: {"description": "The answer.", "content": {media_type: {"schema": {"type": "string"}}}},
        **_refusals(401),
    }


def by_query(answer: type[BaseModel], request: type[BaseModel] = HotSpot) -> dict[str, Any]:
    """A route's keywords, where the query string holds a hot spot."""
    parameters = [format_parameter(_PLAIN), *query_parameters(request)]
    return {"responses": answers(answer, 401, 422, 429, formats=_PLAIN), "openapi_extra": {"parameters": parameters}}


def by_json(request: type[BaseModel], answer: type[BaseModel]) -> dict[str, Any]:
    """A route's keywords, where the body is one JSON object."""
    content = {"application/json": {"schema": _reference(request), "example": _example(request)}}
    extra = {"requestBody": {"required": True, "content": content}, "parameters": [format_parameter(_PLAIN)]}
    return {"responses": answers(answer, *_REFUSALS, formats=_PLAIN), "openapi_extra": extra}


def by_upload(answer: type[BaseModel], formats: Iterable[str] = FORMATS) -> dict[str, Any]:
    """A route's keywords, where the body is a list or a register and the query string fills in for its rows."""
    content = {
        "application/json": {"schema": _reference(HotSpotList), "example": {"hot_spots": [_example(HotSpot)]}},
        "text/csv": {"schema": {"type": "string"}, "example": _REGISTER},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {
            "schema": {
                "type": "object",
                "properties": {"file": _FILE, "log": _FILE | _REPEATS, "words": _FILE, "decisions": _FILE},
                "required": ["file"],
            }
        },
    }
    models: list[type[BaseModel]] = [*[Presentation] * ("html" in formats), ProgrammeOptions, ReadingOptions, HotSpot]
    options = (p for model in models for p in query_parameters(model, as_defaults=True) if p["name"] != "headers")
    extra = {"requestBody": {"required": True, "content": content}, "parameters": [format_parameter(formats), *options]}
    return {"responses": answers(answer, *_REFUSALS, formats=formats), "openapi_extra": extra}


def by_json_or_upload(request: type[BaseModel], of_one: type[BaseModel], of_many: type[BaseModel]) -> dict[str, Any]:
    """A route's keywords, where the body is one JSON object, or a register whose options are fields of its form."""
    keywords = by_json(request, of_one)
    uploads = by_upload(of_many, _PLAIN)["openapi_extra"]["requestBody"]["content"]
    keywords["openapi_extra"]["requestBody"]["content"]["multipart/form-data"] = uploads["multipart/form-data"]
    keywords["responses"][200]["content"]["application/json"] = {
        "schema": {"anyOf": [_reference(of_one), _reference(of_many)]}
    }
    return keywords


def by_system(request: type[BaseModel], answer: type[BaseModel]) -> dict[str, Any]:
    """A route's keywords, where the body is a structure, or a register with the structure's fields in the query."""
    keywords = by_upload(answer)
    extra = keywords["openapi_extra"]
    shared = HotSpot.model_fields
    extra["requestBody"]["content"] |= {
        "application/json": {"schema": _reference(request), "example": _example(request)},
        "text/csv": {"schema": {"type": "string"}, "example": "id,detail,t,fdf,collapse_probability\nA1,F,25,3,0.01\n"},
    }
    extra["requestBody"]["content"]["multipart/form-data"]["schema"]["properties"]["combinations"] = _FILE
    own = [p for p in query_parameters(request, as_defaults=True) if p["name"] not in _NOT_IN_A_QUERY]
    others = [p for p in extra["parameters"] if p["name"] not in ProgrammeOptions.model_fields]
    extra["parameters"] = [*(p for p in own if p["name"] not in shared), *others]
    return keywords


def by_programme(options: type[BaseModel], answer: type[BaseModel]) -> dict[str, Any]:
    """A route's keywords, where the body is a saved programme and the query string holds the options."""
    form = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    content = {
        "application/json": {"schema": {"type": "object", "description": "A programme."}, "example": _SAVED_PROGRAMME},
        "multipart/form-data": {"schema": form},
    }
    parameters = [format_parameter(PACK_FORMATS) | {"description": "xlsx and csv can be filled in."}]
    extra = {
        "requestBody": {"required": True, "content": content},
        "parameters": parameters + query_parameters(options),
    }
    return {"responses": answers(answer, *_REFUSALS, formats=PACK_FORMATS), "openapi_extra": extra}


def as_a_file(keywords: dict[str, Any], formats: Iterable[str]) -> dict[str, Any]:
    """The keywords of a route's twin, which is described as giving bytes. A generated client reads all else as JSON."""
    choice = {"type": "string", "enum": [name for name in formats if name != "json"]}
    required = {"name": "format", "in": "query", "required": True, "schema": choice, "example": "csv"}
    extra = keywords["openapi_extra"]
    parameters = [required if each["name"] == "format" else each for each in extra["parameters"]]
    media_types = ["application/octet-stream", *(FORMATS[name].media_type.split(";")[0] for name in choice["enum"])]
    answer = {"description": "The file.", "content": {media_type: {"schema": _FILE} for media_type in media_types}}
    return {
        "response_class": Response,
        "responses": keywords["responses"] | {200: answer},
        "openapi_extra": extra | {"parameters": parameters},
    }


def by_record(answer: type[BaseModel], *fields: type[BaseModel]) -> dict[str, Any]:
    """A route's keywords, where the body is a record or its saved cycles, and the query string holds the rest."""
    keywords = by_json(SavedCycles, answer)
    extra = keywords["openapi_extra"]
    form = {"type": "object", "properties": {"record": _FILE, "modes": _FILE}, "required": ["record"]}
    extra["requestBody"]["content"] |= {
        "text/csv": {"schema": {"type": "string"}, "example": _RECORD},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {"schema": form},
    }
    models: list[type[BaseModel]] = [RecordOptions, *fields]
    extra["parameters"] += [each for model in models for each in query_parameters(model)]
    return keywords


def _as_json_schema(node: Any) -> Any:
    """Where a field has a validator, pydantic leaves its bounds under its own names."""
    if isinstance(node, list):
        return list(map(_as_json_schema, node))
    if not isinstance(node, dict):
        return node
    return {
        _BOUNDS.get(key, key) if isinstance(value, int | float) else key: _as_json_schema(value)
        for key, value in node.items()
    }


def _state_defaults_in_words(schema: dict[str, Any]) -> None:
    """openapi-typescript makes every field that has a `default` required, in a request too."""
    for field in schema.get("properties", {}).values():
        if (default := field.pop("default", None)) is not None:
            description = field.get("description", "").rstrip(".")
            field["description"] = f"{description}. Default: {orjson.dumps(default).decode()}".lstrip(". ")


def document(app: FastAPI) -> dict[str, Any]:
    result = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    _, schemas = models_json_schema([(model, "validation") for model in _models], ref_template=_REFERENCE)
    for schema in schemas["$defs"].values():
        if "description" in schema:
            schema["description"] = introduction(schema["description"])
        _state_defaults_in_words(schema)
    for path, operations in result["paths"].items():
        name = path.removesuffix("/file").rpartition("/")[2]
        for verb, operation in operations.items():
            operation["operationId"] = f"{verb}_{name}" if len(operations) > 1 else name
            operation["operationId"] += "_file" * path.endswith("/file")
            operation["tags"] = [next((tag for tag, names in _TAGS.items() if name in names), "service")]
    keys = {
        "bearer": {"type": "http", "scheme": "bearer"},
        "header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    }
    result["components"] = {"schemas": schemas["$defs"], "securitySchemes": keys}
    result["security"] = [{}, *({name: []} for name in keys)]
    return dict(_as_json_schema(result))
