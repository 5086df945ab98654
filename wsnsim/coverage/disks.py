"""Disk sensing: a sensor senses everything up to its radius, the rim included."""

import math

import numpy as np

from wsnsim.compiled.bits import NO_BITS
from wsnsim.compiled.cache import lean_kernel
from wsnsim.compiled.stopwatch import off_the_clock
from wsnsim.coverage.elements import TILE_SIDE, Cells, Elements
from wsnsim.coverage.limits import MAX_MAP_ENTRIES, MAX_PAIRS, require_at_most
from wsnsim.coverage.map import CoverageMap

# A point exactly on the rim stays in range whatever the rounding of its coordinates.
RIM = 1 + 1e-9


def map_disks(elements: Elements, positions: np.ndarray, radii: np.ndarray) -> CoverageMap:
    if isinstance(elements, Cells):
        return _map_cells(elements, positions, radii * RIM)
    assert elements.points is not None
    return CoverageMap.from_pairs(elements, len(positions), pairs_in_range(positions, radii, elements.points))


def pairs_in_range(positions: np.ndarray, radii: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Rows of (sensor, point) for each point within the sensor's radius."""
    with off_the_clock():
        from scipy.spatial import KDTree

    tree = KDTree(points)
    counts = tree.query_ball_point(positions, radii * RIM, return_length=True)
    require_few_pairs(counts.sum())
    found = tree.query_ball_point(positions, radii * RIM)
    flat = np.fromiter((point for near in found for point in near), np.int64, counts.sum())
    return np.column_stack([np.repeat(np.arange(len(positions)), counts), flat])


def require_few_pairs(pairs: float) -> None:
    remedy = "Lower sensors.radius, sensors.count or coverage.targets."
    require_at_most(pairs, MAX_PAIRS, "sensor-target pairs", remedy)


def entries_needed(cells: Cells, radii: np.ndarray, copies: int = 1) -> int:
    """The most tile masks that `copies` of each of these disks can take; refused if that is too many."""
    tiles_across = np.ceil(2 * radii / (TILE_SIDE * cells.size)) + 2
    tile_rows = cells.tile_count // cells.tile_columns
    each = np.minimum(tiles_across, cells.tile_columns) * np.minimum(tiles_across, tile_rows)
    most_entries = copies * each.sum()
    remedy = "Raise coverage.cell, or lower sensors.radius or sensors.count."
    require_at_most(most_entries, MAX_MAP_ENTRIES, "coverage map entries", remedy)
    return int(most_entries)


def _map_cells(cells: Cells, positions: np.ndarray, radii: np.ndarray) -> CoverageMap:
    most_entries = entries_needed(cells, radii)
    columns, rows = (_tested_spans(edges, cells.rule) for edges in cells.edges)
    relative = positions - cells.field.origin
    starts = np.zeros(len(positions) + 1, np.int64)
    tiles, masks = np.empty(most_entries, np.int32), np.empty(most_entries, np.uint64)
    band = np.zeros(cells.tile_columns, np.uint64)
    _pack_disks(relative, radii, columns, rows, float(cells.size), band, starts, tiles, masks)
    return CoverageMap.from_grid(cells, starts, tiles[: starts[-1]], masks[: starts[-1]])


def _tested_spans(edges: np.ndarray, rule: str) -> np.ndarray:
    """For each row or column, the lowest and highest coordinate that has to be in range."""
    spans = np.column_stack([edges[:-1], edges[1:]])
    return spans if rule == "corners" else spans.mean(axis=1, keepdims=True).repeat(2, axis=1)


@lean_kernel
def _spans_within(spans: np.ndarray, size: float, low: float, high: float) -> tuple[int, int]:
    """The first and last span that lie wholly between `low` and `high`."""
    final = len(spans) - 1
    first = int(min(max(low / size, 0.0), final))
    if spans[first, 0] < low:
        first += 1
    last = int(min(max(high / size, 0.0), final))
    if spans[last, 1] > high:
        last -= 1
        if last >= 0 and spans[last, 1] > high:
            last -= 1
    return first, last


@lean_kernel
def _pack_disks(
    positions: np.ndarray,
    radii: np.ndarray,
    columns: np.ndarray,
    rows: np.ndarray,
    size: float,
    band: np.ndarray,
    starts: np.ndarray,
    tiles: np.ndarray,
    masks: np.ndarray,
) -> None:
    """Fill a packed map from the run of cells that each disk holds in each row. `band` is a row of tiles."""
    tile_columns = len(band)
    used = 0
    for sensor in range(len(positions)):
        x, y, radius = positions[sensor, 0], positions[sensor, 1], radii[sensor]
        first_row, last_row = _spans_within(rows, size, y - radius, y + radius)
        leftmost, rightmost = _spans_within(columns, size, x - radius, x + radius)
        for row in range(first_row, last_row + 1):
            rise = max(abs(rows[row, 0] - y), abs(rows[row, 1] - y))
            reach = math.sqrt(max(0.0, radius * radius - rise * rise))
            first, last = _spans_within(columns, size, x - reach, x + reach)
            while first <= last:
                end = min(last, first | 7)
                run = np.uint64((1 << (end - first + 1)) - 1)
                band[first >> 3] |= run << np.uint64((row & 7) * 8 + (first & 7))
                first = end + 1
            if row & 7 == 7 or row == last_row:
                for tile_column in range(leftmost >> 3, (rightmost >> 3) + 1):
                    if band[tile_column]:
                        tiles[used] = (row >> 3) * tile_columns + tile_column
                        masks[used] = band[tile_column]
                        band[tile_column] = NO_BITS
                        used += 1
        starts[sensor + 1] = used
