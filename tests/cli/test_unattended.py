import subprocess
import sys
from pathlib import Path

import pytest
from support import run_cli

ONE = ("plan", "--detail", "F", "--fdf", "3", "--thickness-mm", "25")


def test_an_output_keeps_its_mode(database_path, tmp_path):
    output = tmp_path / "plan.json"
    output.write_text("earlier")
    output.chmod(0o640)
    assert run_cli(*ONE, "--database", database_path, "--output", output).code == 0
    assert "inspection_years" in output.read_text()
    assert output.stat().st_mode & 0o777 == 0o640


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("form", ["table", "xlsx"])
def test_a_full_disk_gives_one_line(database_path, form):
    with open("/dev/full", "wb") as full:
        command = [sys.executable, "-m", "genrbi", *ONE, "--database", database_path, "--format", form]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, result.stderr) == (1, "genrbi: No space left on device.\n")
