"""What every analysis of a model answers with."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from genrbi._core.notices import Notice, WithNotices
from genrbi.uncertainty.joint import Summary


def _valid_in_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _valid_in_json(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_valid_in_json(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, kw_only=True)
class Result(WithNotices):
    """`inputs` are the model's random variables, as they were read."""

    response: str | None
    seed: int
    notices: list[Notice]
    inputs: dict[str, Summary] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--format json` prints it. A number that is not finite is None."""
        document: dict[str, Any] = _valid_in_json(asdict(self))
        del document["notices"]
        return document | {"notices": [notice.to_dict() for notice in self.notices], "warnings": self.warnings}
