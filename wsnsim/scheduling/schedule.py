"""A solver's answer, and its stored form."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wsnsim.coverage.map import read_only
from wsnsim.errors import InputError

SCHEDULE_FORMAT = 1


@dataclass(frozen=True, init=False, eq=False)
class Cover:
    """Sensors, by 0-based row, that are awake together for `duration` rounds."""

    sensors: np.ndarray
    duration: float

    def __init__(self, sensors: ArrayLike, duration: float = 1) -> None:
        try:
            members = np.asarray(sorted(sensors) if isinstance(sensors, set | frozenset) else sensors)
        except (TypeError, ValueError):
            members = np.asarray(None)
        if members.ndim != 1 or (members.size and (members.dtype.kind not in "iu" or members.min() < 0)):
            raise InputError(f"A cover's sensors are whole numbers from 0 up, not {sensors!r:.80}.")
        members = np.sort(members).astype(np.int64)
        if (repeated := members[1:][members[1:] == members[:-1]]).size:
            raise InputError(f"A cover lists sensor {repeated[0]} twice.")
        if isinstance(duration, bool) or not isinstance(duration, Real) or not 0 < duration < math.inf:
            raise InputError(f"A cover's duration is a number of rounds above 0, not {duration!r:.80}.")
        object.__setattr__(self, "sensors", read_only(members))
        object.__setattr__(self, "duration", _plain(duration))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Cover):
            return NotImplemented
        return self.duration == other.duration and np.array_equal(self.sensors, other.sensors)


@dataclass(frozen=True, init=False)
class Schedule:
    """Covers in the order of play.

    A solver gives `upper_bound` if it has proved that no schedule of the kind it was asked for is longer.
    """

    covers: tuple[Cover, ...]
    upper_bound: float | None

    def __init__(self, covers: Iterable[Cover] = (), upper_bound: float | None = None) -> None:
        object.__setattr__(self, "covers", tuple(covers))
        if upper_bound is not None:
            if not isinstance(upper_bound, Real) or not 0 <= upper_bound < math.inf:
                raise InputError(
                    f"A schedule's upper bound is a number of rounds from 0 up, not {upper_bound!r:.80}."
                )
            upper_bound = _plain(upper_bound)
        object.__setattr__(self, "upper_bound", upper_bound)
        for cover in self.covers:
            if not isinstance(cover, Cover):
                raise InputError(f"A schedule is made of wsnsim.Cover(sensors, duration), not {cover!r:.80}.")

    @property
    def lifetime(self) -> float:
        """The covers' durations added up, in rounds."""
        return sum(cover.duration for cover in self.covers)

    def to_json(self) -> str:
        """The text of a `schedule.json`."""
        lines = (json.dumps({"sensors": c.sensors.tolist(), "duration": c.duration}) for c in self.covers)
        covers = ",".join(f"\n  {line}" for line in lines)
        return f'{{"format": {SCHEDULE_FORMAT}, "covers": [{covers}\n]}}\n'

    @classmethod
    def from_json(cls, text: str) -> "Schedule":
        """Read the text of a `schedule.json`."""
        try:
            stored = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"This is not JSON: {error}.") from None
        if not isinstance(stored, dict) or not isinstance(stored.get("covers"), list):
            raise InputError(
                'A schedule looks like {"format": 1, "covers": [{"sensors": [0, 7], "duration": 3}]}.'
            )
        if (version := stored.get("format", SCHEDULE_FORMAT)) != SCHEDULE_FORMAT:
            raise InputError(
                f"The schedule has format {version!r}; this wsnsim reads format {SCHEDULE_FORMAT}."
            )
        return cls(_stored_cover(index, cover) for index, cover in enumerate(stored["covers"]))

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.covers)} covers, {self.lifetime:,} rounds>"


def _plain(rounds: float) -> float:
    return int(rounds) if rounds == int(rounds) else float(rounds)


def _stored_cover(index: int, stored: Any) -> Cover:
    if not isinstance(stored, dict) or not {"sensors", "duration"} <= stored.keys():
        raise InputError(f'Cover {index} needs "sensors" and "duration".')
    sensors = stored["sensors"]
    if isinstance(sensors, list):  # MATLAB and spreadsheets write 7 as 7.0
        sensors = [int(item) if isinstance(item, float) and item.is_integer() else item for item in sensors]
    try:
        return Cover(sensors, stored["duration"])
    except InputError as error:
        raise InputError(f"Cover {index}: {error}") from None
