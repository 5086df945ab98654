"""What would break on Windows or a Mac, as far as Linux can show it."""

import ast
import os
import re
import subprocess
from pathlib import Path

import pytest

import wsnsim
import wsnsim_solvers
from tests.support import WSNSIM

PACKAGES = [Path(package.__file__).parent for package in (wsnsim, wsnsim_solvers)]
FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)

SCENARIO = """
field = { width = 10, height = 10 }
sensors = { count = 3, radius = 20, energy = 4 }
energy = { model = "unit" }
run = { policy = "mine.py:Nœud,rounds=2" }
"""
TALKING_POLICY = """
import wsnsim

class Nœud:
    def __init__(self, rounds=1):
        self.rounds = rounds

    def decide(self, network, rng):
        print("≥ œ")
        return wsnsim.Activation([network.energy.argmax()], rounds=self.rounds)
"""


@pytest.mark.slow
def test_a_comparison_with_awkward_names_runs_into_a_pipe_that_is_not_utf8(tmp_path):
    (study := tmp_path / "Smith, J").mkdir()
    (study / "mine.py").write_text(TALKING_POLICY, encoding="utf-8")
    (study / "three.toml").write_text(SCENARIO, encoding="utf-8")
    legacy = {"PYTHONIOENCODING": "cp437", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [WSNSIM, "compare", "three.toml", "--seeds", "1", "--jobs", "1", "--out", "out"]
    done = subprocess.run(command, cwd=study, env=os.environ | legacy, capture_output=True, encoding="cp437")
    assert done.returncode == 0, done.stderr
    # Code page 437 has the sign but not the ligature. The worker prints the first, the command the second.
    assert "≥ \\u0153" in done.stdout and "mine.py:N\\u0153ud,rounds=2" in done.stdout
    assert "mine.py:Nœud" in (study / "out" / "table.md").read_text(encoding="utf-8")

    written = [path.relative_to(study / "out") for path in (study / "out").rglob("*")]
    assert not [path for path in written if FORBIDDEN_ON_WINDOWS.search(path.name)]
    # With 20 more while it is being written, that leaves 180 of Windows's 259 to the folder.
    assert max(len(str(path)) for path in written) < 59


def test_windows_and_macs_can_hold_the_installed_files():
    files = [path.relative_to(package.parent) for package in PACKAGES for path in package.rglob("*")]
    files = [path for path in files if "__pycache__" not in path.parts]
    assert not [path for path in files if FORBIDDEN_ON_WINDOWS.search(path.name) or len(str(path)) > 79]
    assert len({str(path).lower() for path in files}) == len(files)
    assert (PACKAGES[0] / "__init__.pyi").read_bytes().isascii()  # lazy_loader gives no encoding


def leaves_encoding_to_the_machine(call):
    name = ast.unparse(call.func)
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name == "open" or name.endswith(".open"):
        mode = [*call.args[name == "open" :], keywords.get("mode", ast.Constant("r"))][0]
        return isinstance(mode, ast.Constant) and re.fullmatch(r"[rwaxt+]+", str(mode.value)) is not None
    unstated = {"read_text": 0, "write_text": 1}.get(getattr(call.func, "attr", None))
    return len(call.args) == unstated or (name.startswith("subprocess.") and "text" in keywords)


def unstated_encodings(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [ast.unparse(call) for call in calls if leaves_encoding_to_the_machine(call)]


def test_all_text_is_read_and_written_in_a_stated_encoding():
    assert len(unstated_encodings("open(p); p.open('w'); p.read_text(); p.write_text(t); open(p, 'rb')")) == 4
    sources = {path: path.read_bytes() for package in PACKAGES for path in package.rglob("*.py")}
    suspects = (path for path, source in sources.items() if re.search(rb"open\(|_text\(|text=", source))
    assert not [(path.name, call) for path in suspects for call in unstated_encodings(sources[path])]
