"""`wsnsim init`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument

from wsnsim.cli.shell import execute
from wsnsim.errors import InputError

STARTER = Path(__file__).with_name("starter")
STARTER_FILES = ("scenario.toml", "my_policy.py", "my_election.py")


def init(folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write them.")] = Path()) -> None:
    """Write a commented scenario, and a policy and a clustering protocol to start from."""

    def job() -> None:
        from wsnsim.reporting.files import write_text

        for name in STARTER_FILES:
            if (folder / name).exists():
                raise InputError(f"{folder / name} exists already. Name another folder: wsnsim init DIR")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
        for name in STARTER_FILES:
            write_text(folder / name, (STARTER / name).read_text(encoding="utf-8"))
        scenario, policy, election = (_quoted(folder / name) for name in STARTER_FILES)
        print(f"Wrote {scenario}, {policy} and {election}. Next:")
        print(f"  wsnsim run {scenario}")
        print(
            f"  wsnsim compare {scenario} --policy {policy}:MyPolicy --policy greedy --seeds 5 --out results"
        )
        print(
            f"  wsnsim compare {scenario} --policy all-on --protocol {election}:heads --protocol leach,p=0.1 "
            "--seeds 5 --out clusters"
        )

    execute(job)


def _quoted(path: Path) -> str:
    """cmd.exe would pass single quotes on as text."""
    text = path.as_posix()
    return f'"{text}"' if sys.platform == "win32" and shlex.quote(text) != text else shlex.quote(text)
