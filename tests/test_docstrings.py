"""The examples in the package's docstrings, which may use `database`: an open Database."""

import doctest
import importlib
from pathlib import Path

import pytest

import genrbi

PACKAGE = Path(genrbi.__file__).parent
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, database, database_path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GENRBI_DATABASE", str(database_path))
    result = doctest.testmod(importlib.import_module(module), extraglobs={"database": database}, verbose=False)
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("name", genrbi.__all__)
def test_every_public_name_has_an_example(name):
    assert doctest.DocTestParser().get_examples(getattr(genrbi, name).__doc__ or "")
