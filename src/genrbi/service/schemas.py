"""The schema of an answer, derived from the result type that it is written from.

An answer holds its type's fields and properties. Their descriptions are those of the type's docstring.
"""

import dataclasses
import inspect
import operator
import re
from collections.abc import Collection
from functools import cache, reduce
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints, is_typeddict

from pydantic import BaseModel, Field, create_model

from genrbi._core.types import FloatArray
from genrbi.planning.decision.expected_cost import ExpectedCost
from genrbi.programmes.summary import CostParts

_SENT_AS: dict[Any, Any] = {FloatArray: list[float], CostParts: ExpectedCost}
_SECTION = re.compile(r"\n\n(\w[\w ]*)\n-{3,}\n")
_ATTRIBUTE = re.compile(r"^(\w+(?:, \w+)*)(?: :.*)?((?:\n +.+)+)", re.MULTILINE)


def introduction(docstring: str) -> str:
    """A docstring up to its first numpydoc section. The sections are for Python programmers."""
    return _SECTION.split(docstring)[0]


def _attribute_descriptions(docstring: str) -> dict[str, str]:
    parts = _SECTION.split(docstring)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    entries = _ATTRIBUTE.findall(sections.get("Attributes", ""))
    return {name: " ".join(text.split()) for names, text in entries for name in names.split(", ")}


def _as_sent(annotation: Any) -> Any:
    """The annotation, with a schema in place of each result type inside it."""
    annotation = _SENT_AS.get(annotation, annotation)
    if dataclasses.is_dataclass(annotation) or is_typeddict(annotation):
        return schema_of(annotation)
    origin = get_origin(annotation)
    if origin in (Union, UnionType):
        return reduce(operator.or_, map(_as_sent, get_args(annotation)))
    if origin in (list, tuple, dict):
        return origin[tuple(map(_as_sent, get_args(annotation)))]
    return annotation


def _members(result: type, docstring: str) -> dict[str, tuple[Any, str | None]]:
    """The annotation and the description of each public field and property."""
    descriptions = _attribute_descriptions(docstring)
    members = {name: (hint, descriptions.get(name)) for name, hint in get_type_hints(result).items()}
    for name, member in inspect.getmembers(result, lambda each: isinstance(each, property)):
        members[name] = (get_type_hints(member.fget)["return"], introduction(inspect.getdoc(member) or "") or None)
    return {name: member for name, member in members.items() if not name.startswith("_")}


def adapted_schema(
    result: type, title: str, summary: str | None = None, /, *, without: Collection[str] = (), **added: tuple[Any, str]
) -> type[BaseModel]:
    """The schema of an answer that leaves out some members of its type, or has others.

    Each of `added` is an annotation and a description. A field whose default is None may be absent from an answer.
    """
    docstring = inspect.cleandoc(result.__doc__ or "")
    members = _members(result, docstring)
    for name in without:
        del members[name]
    declared = dataclasses.fields(result) if dataclasses.is_dataclass(result) else ()
    optional = {field.name for field in declared if field.default is None}
    fields: dict[str, Any] = {
        name: (_as_sent(hint), Field(None if name in optional else ..., description=description))
        for name, (hint, description) in (members | added).items()
    }
    return create_model(title, __doc__=summary or docstring.partition("\n\n")[0], **fields)


@cache
def schema_of(result: type) -> type[BaseModel]:
    """The schema of an answer that holds all of its type's fields and properties."""
    return adapted_schema(result, result.__name__)
