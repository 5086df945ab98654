"""The kernel cache is safe for many processes, heals itself, and is never needed."""

import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from wsnsim.compiled import files, stored

PAIR = """
@kernel
def factor(value):
    return value + 1
@kernel
def scaled(value):
    return value * factor(value)
"""

# Racers compile one kernel for different types, which is what mixes up numba's own cache.
RACER = """
import sys
import numpy as np
from wsnsim.compiled.cache import kernel
from wsnsim.compiled.notice import announcing

@kernel
def total(values):
    return values[0] + values[1]

print(flush=True)
input()
with announcing(sys.argv[1]):
    print([float(total(np.array([12, 13], kind))) for kind in sys.argv[2]])
print("numba.np.arraymath" in sys.modules)
"""


def race(folder, *orders):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder), "TMPDIR": str(folder)}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    commands = [[sys.executable, "-c", RACER, f"racer-{order}", order] for order in orders]
    racers = [subprocess.Popen(command, env=variables, text=True, **pipes) for command in commands]
    for racer in racers:
        racer.stdout.readline()
    for racer in racers:
        print(file=racer.stdin, flush=True)
    return [racer.communicate() for racer in racers]


def test_racing_first_runs_leave_a_cache_that_loads_quietly_and_without_the_compiler(tmp_path):
    first = race(tmp_path, "dfi", "fid", "idf")
    assert [output.splitlines()[0] for output, _ in first] == ["[25.0, 25.0, 25.0]"] * 3
    assert any("Compiling" in errors for _, errors in first)
    assert race(tmp_path, "dfi") == [("[25.0, 25.0, 25.0]\nFalse\n", "")]
    names = [path.name for path in (tmp_path / "wsnsim-kernels").iterdir()]
    assert len(names) == 3 and max(map(len, names)) < 40


@pytest.mark.parametrize(
    "damage",
    [
        lambda content, other: b"",
        lambda content, other: content[: len(content) // 2],
        lambda content, other: content[:900] + bytes([content[900] ^ 1]) + content[901:],
        lambda content, other: other,
    ],
    ids=["empty", "cut", "one bit", "swapped"],
)
def test_damaged_files_are_written_again(folder, load, call, damage):
    load(PAIR).scaled(3)
    (first, its_content), (second, other) = ((path, path.read_bytes()) for path in folder.iterdir())
    first.write_bytes(damage(its_content, other))
    second.write_bytes(damage(other, its_content))
    assert call(load(PAIR).scaled, 3) == (12, ["scaled", "factor"])
    assert call(load(PAIR).scaled, 3) == (12, [])


def test_a_full_disk_stops_nothing_and_is_left_clean(folder, load, monkeypatch):
    def fill(path, content):
        with path.open("wb") as file:
            file.write(content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert load(PAIR).scaled(3) == 12
    assert not list(folder.iterdir())


def test_a_cache_deleted_under_a_running_process_stops_nothing(folder, load):
    folder.rmdir()
    assert load(PAIR).scaled(3) == 12


def test_kernels_run_with_no_folder_at_all(load, monkeypatch):
    monkeypatch.setattr(files, "cache_folder", lambda: None)
    assert load(PAIR).scaled(3) == 12


def test_a_folder_that_cannot_be_written_is_still_read(tmp_path, monkeypatch):
    def refuse(*_, **__):  # permissions do not stop root
        raise PermissionError

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(Path, "touch", refuse)
    assert files.cache_folder.__wrapped__() == tmp_path / "wsnsim-kernels"


@pytest.mark.parametrize(("longest_path", "is_used"), [(259, True), (260, False)])
def test_a_folder_too_deep_for_windows_gives_way_to_the_next(
    folder, load, monkeypatch, longest_path, is_used
):
    def touch_as_windows(path):
        if len(str(path)) > 259:
            raise FileNotFoundError
        path.write_bytes(b"")

    load(PAIR).scaled(3)
    name = max((path.name for path in folder.iterdir()), key=len)
    deep = folder / ("d" * (longest_path - len(f"{folder}//wsnsim-kernels/{name}")))
    monkeypatch.undo()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(deep))
    monkeypatch.setattr(Path, "touch", touch_as_windows)
    assert (files.cache_folder.__wrapped__().parent == deep) == is_used


def test_writing_deletes_only_the_code_that_has_been_unused_for_90_days(folder):
    ages = {"stale.nbc": 91, "stale.tmp": 91, "recent.nbc": 89, "read.nbc": 91, "notes.txt": 91}
    for name, days in ages.items():
        (folder / name).write_bytes(b"")
        os.utime(folder / name, (time.time() - days * 86_400,) * 2)
    files.read("read.nbc")
    assert len(list(folder.iterdir())) == 5
    files.write("new.nbc", b"code")
    assert {path.name for path in folder.iterdir()} == {"recent.nbc", "read.nbc", "notes.txt", "new.nbc"}


def test_code_kept_by_two_processes_can_be_linked_together(tmp_path):
    """Each would name its `<lambda>` alike, and the linker would take one for the other."""
    program = (
        "import sys\nfrom wsnsim.compiled.cache import kernel\n"
        "a, b = [(lambda n: kernel(lambda x: n * x))(n) for n in (2, 3)]\n"
        "print(eval(sys.argv[1])())"
    )
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = [
        subprocess.check_output([sys.executable, "-c", program, f"kernel(lambda: {body})"], env=variables)
        for body in ("a(1)", "b(1)", "a(10) + b(1)")
    ]
    assert list(map(int, printed)) == [2, 3, 23]


def test_code_that_numba_cannot_load_is_compiled(load, call, monkeypatch):
    load(PAIR).scaled(3)
    monkeypatch.setattr(stored, "CompileResult", None)
    assert call(load(PAIR).scaled, 3) == (12, ["scaled"])
