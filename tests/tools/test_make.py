import subprocess
import sys

import pytest

import make


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What is run in an empty checkout on Windows. A command fails if one of its words is in `failing`."""

    class Commands(list):
        failing = None

    def call(command, cwd, env):
        ran.append([str(word).removeprefix(str(tmp_path)).replace("\\", "/") for word in command])
        if "venv" in command:
            (tmp_path / ".venv" / "Scripts").mkdir(parents=True)
            (tmp_path / ".venv" / "Scripts" / "pip.exe").touch()
        return 3 if ran.failing in command else 0

    ran = Commands()
    (tmp_path / "pyproject.toml").write_text("first")
    monkeypatch.setattr(make, "ROOT", tmp_path)
    monkeypatch.setattr(make, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(sys, "platform", "win32")
    return ran


def installs(commands):
    return [command[-1] for command in commands if "install" in command]


def test_the_environment_is_made_once_and_follows_pyproject(commands, tmp_path):
    for target in ("test", "demo", "test", "lint"):
        make.main([target])
    assert installs(commands) == [".[test]", ".[lint]"]
    assert ["/.venv/Scripts/pytest.exe", "-q", "-n", "2", "-m", "not slow"] in commands
    (tmp_path / "pyproject.toml").write_text("second")
    make.main(["demo"])
    assert installs(commands)[2:] == ["."]
    assert sum("venv" in command for command in commands) == 1


def test_a_failed_install_stops_the_target_and_is_tried_again(commands):
    commands.failing = "install"
    with pytest.raises(SystemExit, match="3"):
        make.main(["demo"])
    assert "install" in commands[-1]
    commands.failing = None
    make.main(["demo"])
    assert installs(commands) == [".", "."] and "compare" in commands[-1]


def test_the_makefile_has_every_target():
    assert f"TARGETS := {' '.join(make.TARGETS)}\n" in (make.ROOT / "Makefile").read_text()
