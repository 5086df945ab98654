import os
import signal
import subprocess
import sys
import textwrap
from contextlib import suppress
from pathlib import Path

import pytest

MPIEXEC = Path(sys.executable).with_name("mpiexec")
PRELUDE = """\
import os, signal, sys, time
from pathlib import Path
from wsnsim.parallel import Lost, coordinate, is_coordinator, share, worker_count
RANK = int(os.environ.get("PMI_RANK", 0))
"""


class Program:
    """A script with no `__main__` guard, running alone or on MPI ranks."""

    def __init__(self, folder, source, ranks, environment):
        script = folder / "program.py"
        script.write_text(PRELUDE + textwrap.dedent(source))
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
        self.process = subprocess.Popen(
            [*launcher, sys.executable, script],
            cwd=folder,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def finish(self, timeout=60):
        self.out, self.err = self.process.communicate(timeout=timeout)
        self.status = self.process.returncode
        return self


@pytest.fixture
def start(tmp_path):
    programs = []

    def start_program(source, ranks=0, **environment):
        if ranks and not MPIEXEC.exists():
            pytest.skip("needs the mpich wheel: pip install '.[mpich]'")
        programs.append(Program(tmp_path, source, ranks, environment))
        return programs[-1]

    yield start_program
    for program in programs:
        if program.process.returncode is None:
            if sys.platform == "win32":
                program.process.kill()
            else:
                with suppress(ProcessLookupError):
                    os.killpg(program.process.pid, signal.SIGKILL)
            program.process.wait()
