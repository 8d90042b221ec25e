"""docs/method.md and the glossary stay true to the code."""

import ast
import re

import pytest
from support import ROOT

SOURCE = ROOT / "src" / "genrbi"
METHOD = (ROOT / "docs" / "method.md").read_text(encoding="utf-8")
EQUATIONS = re.findall(r"^\| (\d+) \| `(\w+)` \| `([\w/.]+)` \|([^|]*)\|", METHOD, re.MULTILINE)


def test_every_numbered_equation_is_listed():
    numbered = re.findall(r"  \((\d+)\)$", METHOD, re.MULTILINE)
    assert numbered == [number for number, *_ in EQUATIONS] == [str(n) for n in range(1, len(numbered) + 1)]
    assert numbered


@pytest.mark.parametrize(("number", "name", "path", "compiled"), EQUATIONS, ids=[each[1] for each in EQUATIONS])
def test_each_function_cites_its_equation_and_has_its_kernel_beside_it(number, name, path, compiled):
    tree = ast.parse((SOURCE / path).read_text(encoding="utf-8"))
    functions = {each.name: each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)}
    assert re.match(rf"Eq\. {number}\b", ast.get_docstring(functions[name]))
    assert set(re.findall(r"`(\w+)`", compiled)) <= functions.keys()


def test_the_glossary_names_only_what_the_code_has():
    words = {word for path in SOURCE.rglob("*.py") for word in re.findall(r"\w+", path.read_text(encoding="utf-8"))}
    names = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "glossary.md").read_text(encoding="utf-8")))
    assert len(names) > 30
    assert names - words == set()
