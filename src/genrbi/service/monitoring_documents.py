"""The monitoring routes in the OpenAPI document."""

from typing import Any

from pydantic import BaseModel, Field

from genrbi.monitoring.cycles import Sensing
from genrbi.monitoring.updating import Update
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.saved import SavedCycles, SavedNotice
from genrbi.service import documents, openapi

_RECORD = "time (s),stress (MPa)\n0,-2\n0.5,1\n1,-3\n1.5,5\n2,-1\n2.5,3\n3,-4\n3.5,4\n4,-2\n"


class MonitoredPlan(BaseModel):
    """The design's plan, and the plan after monitoring."""

    before: documents.Plan
    after: documents.Plan
    update: Update
    sensing: Sensing | None = Field(description="The quality of virtual sensing; null without mode shapes.")
    notices: list[SavedNotice] = Field(description="On the record and the update. The dangers are also on `after`.")
    warnings: list[str]


def by_record(answer: type[BaseModel], *fields: type[BaseModel]) -> dict[str, Any]:
    """A route's keywords, where the body is a record or its saved cycles, and the query string holds the rest."""
    keywords = openapi.by_json(SavedCycles, answer)
    extra = keywords["openapi_extra"]
    file = {"type": "string", "format": "binary"}
    form = {"type": "object", "properties": {"record": file, "modes": file}, "required": ["record"]}
    extra["requestBody"]["content"] |= {
        "text/csv": {"schema": {"type": "string"}, "example": _RECORD},
        "application/octet-stream": {"schema": file},
        "multipart/form-data": {"schema": form},
    }
    models: list[type[BaseModel]] = [RecordOptions, *fields]
    extra["parameters"] += [each for model in models for each in openapi.query_parameters(model)]
    return keywords
