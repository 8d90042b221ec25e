"""Print pip constraints that hold each dependency at the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["cluster"] + extras["figures"]:
    name, version = re.fullmatch(r"([\w-]+)(?:\[\w+])?>=([\d.]+)(?:,<[\d.]+)?", requirement).groups()
    print(f"{name}=={version}")
