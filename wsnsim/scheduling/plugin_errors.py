"""Turn a plug-in's failure into a message about the plug-in."""

import traceback
from pathlib import Path

from wsnsim.errors import InputError, PluginError, WsnsimError

_SIMULATOR = Path(__file__).parents[1]

# What to catch around a plug-in. Its sys.exit() is a failure too, and not the end of the program.
PLUGIN_FAILURES = (Exception, SystemExit)


class _SettingRefusedError(InputError, PluginError):
    """The plug-in has no bug to show: it cannot honour what it was given."""


def blame(culprit: str, error: BaseException, from_its_code: bool = False) -> WsnsimError:
    """`culprit` is such as "Policy 'mine' in round 3". The traceback keeps the frames outside wsnsim.

    An InputError with no such frame is wsnsim's refusal of an answer, unless it came `from_its_code`.
    """
    if isinstance(error, PluginError):
        return error
    stack = traceback.extract_tb(error.__traceback__)
    frames = [
        frame
        for frame in stack
        if not Path(frame.filename).is_relative_to(_SIMULATOR) and not frame.filename.startswith("<frozen")
    ]
    if isinstance(error, InputError) and not frames and not from_its_code:
        return PluginError(f"{culprit}: {error}")
    if isinstance(error, InputError) and (all(map(_is_shipped, frames)) or frames[-1] is stack[-1]):
        return _SettingRefusedError(f"{culprit}: {error}")
    lines = [*traceback.format_list(frames), *traceback.format_exception_only(error)]
    deed = "called sys.exit()" if isinstance(error, SystemExit) else "raised an error"
    return PluginError(f"{culprit} {deed}:\nTraceback (most recent call last):\n{''.join(lines).rstrip()}")


def _is_shipped(frame: traceback.FrameSummary) -> bool:
    return "wsnsim_solvers" in Path(frame.filename).parts
