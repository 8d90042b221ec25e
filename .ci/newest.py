"""Print the path of the newest Python on this machine: on the PATH, or among pyenv's."""

import os
import re
import subprocess
import sys
from pathlib import Path

pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
found = [path for folder in folders for path in folder.glob("python3.*") if re.fullmatch(r"python3\.\d+", path.name)]
newest_first = sorted(found, key=lambda path: -int(path.suffix[1:]))
# A shim may name a version that is not selected, and then fails.
working = (path for path in newest_first if subprocess.run([path, "--version"], capture_output=True).returncode == 0)
print(next(working, sys.executable))
