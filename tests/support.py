"""Helpers that many tests share."""

import json
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import wsnsim

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"
WSNSIM = str(Path(sys.executable).with_name("wsnsim"))
MPIEXEC = str(Path(sys.executable).with_name("mpiexec"))


def shared_file(name):
    if not (SHARED_DATA / name).exists():
        pytest.skip(f"{name} is not beside the checkout")
    return SHARED_DATA / name


def run_command(*arguments, cwd=None, ranks=None, timeout=240):
    """The real `wsnsim` command in a process of its own, under mpiexec if `ranks` is given."""
    if ranks and not Path(MPIEXEC).exists():
        pytest.skip("needs the mpich wheel")
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
    command = [*launcher, WSNSIM, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=timeout)


def invoke(*arguments):
    """The command in this process, which is much quicker. Has `exit_code`, `stdout` and `stderr`.

    Its runs are done here too, unless `--jobs` or `--run-timeout` asks for workers.
    """
    from typer.testing import CliRunner

    from wsnsim.cli import app

    with (
        patch("wsnsim.cli.experiment.ISOLATE_RUNS", False),
        patch("wsnsim.parallel.coordination.usable_cores", lambda: 1),
    ):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def summary_of(*arguments):
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def unit_network(count, radius, side=50, seed=0, **settings):
    """Sensors scattered over a square, in the unit model."""
    positions = np.random.default_rng(seed).uniform(0, side, (count, 2))
    return wsnsim.Network(
        positions, radius=radius, field=(side, side), energy_model=wsnsim.UnitEnergy(), **settings
    )


def table_network(sensed, energy=1, **settings):
    """`sensed[i]` lists the targets that sensor i senses."""
    table = np.zeros((len(sensed), max(max(targets, default=0) for targets in sensed) + 1), bool)
    for sensor, targets in enumerate(sensed):
        table[sensor, list(targets)] = True
    return wsnsim.Network(table=table, energy=energy, **settings)
