import os
import subprocess
import sys

import pytest

CONSTANTS = "import numpy as np\nNUMBER = {}\nARRAY = np.array([{}])\nPAIR = (0, {})\n"
HEAD = "from genrbi._core.compile import kernel\n"
MODULES = {
    "number": "from trial.constants import NUMBER\n@kernel\ndef value(): return NUMBER",
    "array": "from trial.constants import ARRAY\n@kernel\ndef value(): return ARRAY[0]",
    "pair": "from trial.constants import PAIR\n@kernel\ndef value(): return PAIR[1]",
    "attribute": "from trial import constants\n@kernel\ndef value(): return constants.NUMBER",
    "caller": "from trial.number import value as inner\n@kernel\ndef value(): return inner()",
    "attribute_caller": "from trial import number\n@kernel\ndef value(): return number.value()",
}
REPORT = f"""
import importlib
kernels = [importlib.import_module("trial." + name).value for name in {list(MODULES)}]
print(*(each() for each in kernels), "compiled:", sum(len(each.compiled().stats.cache_misses) for each in kernels))
"""


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "trial"
    package.mkdir()
    for name, source in MODULES.items():
        (package / f"{name}.py").write_text(HEAD + source)

    def run(*constants):
        (package / "constants.py").write_text(CONSTANTS.format(*constants))
        environment = os.environ | {"GENRBI_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", REPORT]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    return run


def test_the_cache_is_used_until_an_imported_constant_changes(run):
    assert run(1, 2, 3) == "1 2 3 1 1 1 compiled: 6"
    assert run(1, 2, 3) == "1 2 3 1 1 1 compiled: 0"
    assert run(4, 5, 6) == "4 5 6 4 4 4 compiled: 6"


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi"])
@pytest.mark.parametrize("damage", ["cut short", "zeros in the middle", "emptied"])
def test_a_damaged_cache_is_compiled_again_once(run, tmp_path, pattern, damage):
    run(1, 2, 3)
    for path in (tmp_path / "cache").rglob(pattern):
        whole = path.read_bytes()
        start = whole[: len(whole) // 8]
        zeroed = start + bytes(40) + whole[len(start) + 40 :]
        path.write_bytes({"cut short": start, "zeros in the middle": zeroed, "emptied": b""}[damage])
    assert run(1, 2, 3) == "1 2 3 1 1 1 compiled: 6"
    assert run(1, 2, 3) == "1 2 3 1 1 1 compiled: 0"


@pytest.mark.slow
def test_with_no_folder_of_ours_no_stale_code_runs(run, tmp_path):
    (tmp_path / "cache").write_text("A file, so that not even root can make the folder.")
    assert run(1, 2, 3) == "1 2 3 1 1 1 compiled: 6"
    assert run(4, 5, 6) == "4 5 6 4 4 4 compiled: 6"
    assert not list(tmp_path.rglob("*.nb[ic]"))
