"""What the maps of filmed runs take in. A far sink is drawn nearer, so that the field fills the frame."""

from typing import NamedTuple

import numpy as np

from wsnsim.experiments.comparison.findings import CaseFindings, Findings
from wsnsim.experiments.store import Entry

# As shares of the field's longer side: how far outside it a sink may stand, and where a farther one is drawn.
FARTHEST_SINK, DRAWN_GAP = 0.2, 0.1


class Stage(NamedTuple):
    """Points are in metres from the field's lower-left corner."""

    low: list[float]
    high: list[float]
    sinks: list[np.ndarray]  # for each run, (frames, sinks, 2)
    tour: list[list[float]]
    sink_note: str  # follows the sink's name in a key


def filmed_cases(findings: Findings) -> list[tuple[CaseFindings, Entry]]:
    """The best first. Their runs are all on one layout."""
    entries = ((found, found.replay) for found in findings.points[0])
    return [(found, entry) for found, entry in entries if entry and len(entry.arrays["replay_frames"])]


def stage_of(entries: list[Entry]) -> Stage:
    """For runs on one layout."""
    first = entries[0]
    left, bottom, *size = first.values["replay"]["field"]
    marks = (first.arrays[name] for name in ("replay_positions", "replay_targets") if name in first.arrays)
    points = np.vstack([(0, 0), size, *marks])
    low, high = points.min(axis=0), points.max(axis=0)
    given = [*map(_sinks_of, entries), np.reshape(first.values["replay"].get("tour", []), (-1, 2))]
    drawn = [_drawn_nearer(places - (left, bottom), low, high) for places in given]
    true, shown = (np.vstack([places.reshape(-1, 2) for places in group]) for group in (given, drawn))
    note = ""
    if not np.array_equal(true - (left, bottom), shown):
        is_one = len(np.unique(true, axis=0)) == 1
        note = (
            f" at ({true[0, 0]:.10g}, {true[0, 1]:.10g}), drawn nearer"
            if is_one
            else ", drawn nearer where far"
        )
    low, high = np.minimum(low, shown.min(axis=0)), np.maximum(high, shown.max(axis=0))
    return Stage(low.tolist(), high.tolist(), drawn[:-1], drawn[-1].tolist(), note)


def _sinks_of(entry: Entry) -> np.ndarray:
    """A run stored by 0.1.0 has one place for all its frames."""
    frames = len(entry.arrays["replay_frames"])
    return entry.arrays.get("replay_sinks", np.tile(entry.values["replay"]["sink"], (frames, 1, 1)))


def _drawn_nearer(places: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    side, edge = (high - low).max(), np.clip(places, low, high)
    gap = np.abs(places - edge).max(axis=-1, keepdims=True)
    is_far = (gap > FARTHEST_SINK * side) & (side > 0)
    return np.where(is_far, edge + (places - edge) * DRAWN_GAP * side / np.where(is_far, gap, 1), places)
