"""The OpenAPI document, made from the same models that validate requests."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from genrbi.database.request import HotSpot
from genrbi.service import problems
from genrbi.service.documents import ProblemDocument

_REFERENCE = "#/components/schemas/{model}"
_REFUSALS = {
    413: "The body is past its limit.",
    422: "Bad input: the document names the field, the value and what is allowed.",
}
_models: dict[type[BaseModel], None] = {ProblemDocument: None}


def reference(model: type[BaseModel]) -> dict[str, str]:
    """A schema that points to a model, which then appears among the document's components."""
    _models[model] = None
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def json_body(model: type[BaseModel], *, as_list: bool = False) -> dict[str, Any]:
    example = model.model_json_schema()["examples"][0]
    schema: dict[str, Any] = {"type": "array", "items": reference(model)} if as_list else reference(model)
    content = {"application/json": {"schema": schema, "example": [example] if as_list else example}}
    return {"requestBody": {"required": True, "content": content}}


def hot_spot_parameters() -> list[dict[str, Any]]:
    """A hot spot's fields as query parameters, the usual ones first."""
    schema = HotSpot.model_json_schema()
    example, parameters = schema["examples"][0], []
    for name, field in schema["properties"].items():
        kinds = [kind for kind in field.get("anyOf", [field]) if kind.get("type") != "null"]
        parameter = {
            "name": name,
            "in": "query",
            "required": name in schema["required"],
            "description": field["description"],
            "schema": kinds[0] if len(kinds) == 1 else {"type": "string"},
        }
        parameters.append(parameter | ({"example": example[name]} if name in example else {}))
    inherited = HotSpot.__mro__[1].model_fields  # type: ignore[attr-defined]
    return sorted(parameters, key=lambda parameter: parameter["name"] in inherited)


def responses(model: type[BaseModel], *refusals: int) -> dict[int | str, dict[str, Any]]:
    content = {problems.MEDIA_TYPE: {"schema": reference(ProblemDocument)}}
    answer = {"description": "The answer.", "content": {"application/json": {"schema": reference(model)}}}
    return {200: answer, **{status: {"description": _REFUSALS[status], "content": content} for status in refusals}}


def document(app: FastAPI) -> dict[str, Any]:
    result = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    _, schemas = models_json_schema([(model, "validation") for model in _models], ref_template=_REFERENCE)
    result.setdefault("components", {})["schemas"] = schemas["$defs"]
    return result
