"""The `wsnsim` command. Commands import what they need when they run, so that `--help` is quick."""

import os
import sys
import zlib
from contextlib import suppress
from typing import Annotated

import typer

from wsnsim.cli.aim import aim
from wsnsim.cli.bench import bench
from wsnsim.cli.collector import expect_imports
from wsnsim.cli.compare import compare
from wsnsim.cli.init import init
from wsnsim.cli.listing import list_components
from wsnsim.cli.report import report
from wsnsim.cli.run import run
from wsnsim.cli.shell import escape_unprintable
from wsnsim.cli.solve import solve, verify
from wsnsim.errors import WsnsimError
from wsnsim.version import __version__

_OWN_PROCESS = object()  # not so when another program calls `app`

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command()(run)
app.command()(solve)
app.command()(verify)
app.command()(aim)
app.command()(compare)
app.command()(bench)
app.command()(report)
app.command("list")(list_components)
app.command()(init)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"wsnsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate the lifetime and coverage of wireless sensor networks. To start: wsnsim run demo"""
    if context.obj is _OWN_PROCESS:
        from wsnsim.compiled.notice import announcing

        context.with_resource(announcing(_name_of_this_command()))


def _name_of_this_command() -> str:
    """The same on all of a launcher's ranks, which have only their arguments in common."""
    from wsnsim.parallel.launcher import detect_launch

    with suppress(WsnsimError):  # the command will report it
        if detect_launch():
            return f"{zlib.crc32(ascii(sys.argv).encode()):x}"
    return os.urandom(8).hex()


def main() -> None:
    expect_imports()
    escape_unprintable()
    app(prog_name="wsnsim", obj=_OWN_PROCESS)
