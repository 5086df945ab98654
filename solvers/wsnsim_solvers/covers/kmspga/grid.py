"""Choosing the grid width: the widest cells that leave the upper bound as it is (Algorithm 1)."""

from collections.abc import Callable, Sequence

import numpy as np

from wsnsim import CoverageMap
from wsnsim.toolkit import NO_BITS, Cells, PackedMap, kernel, lowest_bit, single_bit, without_lowest_bit

# The paper's five, in metres.
WIDTHS = (0.625, 0.78125, 1.0, 1.25, 1.5625)


def choose_width(widths: Sequence[float], bound_at: Callable[[float], int]) -> float:
    """The largest of the rising `widths` that gives the same bound as the first."""
    exact = bound_at(widths[0])
    return next((width for width in widths[:0:-1] if bound_at(width) == exact), widths[0])


def disjoint_bound(coverage: CoverageMap) -> int:
    """How many sensors sense the scarcest element."""
    return int(coverage.counts(np.ones(coverage.sensor_count, bool)).min())


def on_widest_grid(coverage: CoverageMap, widest: float) -> CoverageMap:
    """The map on the chosen grid. Only whole multiples of its cell are tried, so covers hold on both."""
    cells = coverage.elements
    if not isinstance(cells, Cells):
        return coverage
    most = int(min(widest / cells.size + 1e-9, max(cells.rows, cells.columns)))
    if most <= 1:
        return coverage
    factors = np.unique(np.linspace(1, most, len(WIDTHS)).round()).tolist()
    factor = choose_width(factors, lambda factor: disjoint_bound(merge_cells(coverage, int(factor))))
    return merge_cells(coverage, int(factor))


def merge_cells(coverage: CoverageMap, factor: int) -> CoverageMap:
    """The map of blocks of `factor` x `factor` cells. A sensor senses a block if it senses all its cells."""
    if factor == 1:
        return coverage
    cells = coverage.elements
    assert isinstance(cells, Cells)
    blocks = Cells(cells.field, cells.size * factor, cells.rule)
    rows = np.minimum(np.arange(cells.rows) // factor, blocks.rows - 1)
    columns = np.minimum(np.arange(cells.columns) // factor, blocks.columns - 1)
    block_of_cell = np.add.outer(rows * blocks.columns, columns).ravel()[cells.grid_places]
    block_slots = blocks.slots[block_of_cell]
    if cells.count < cells.total:  # an area leaves some blocks without cells
        blocks = blocks.only(np.bincount(block_of_cell, minlength=blocks.count) > 0)
    block_of_slot = np.zeros(64 * cells.tile_count, np.int64)
    block_of_slot[cells.slots] = block_slots
    sizes = np.bincount(block_slots, minlength=64 * blocks.tile_count)
    return CoverageMap(blocks, *_pack_whole_blocks(coverage.packed, block_of_slot, sizes))


@kernel
def _pack_whole_blocks(
    packed: PackedMap, block_of_slot: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    # A tile of cells lies within one tile of blocks, so the entries cannot grow in number.
    starts = np.zeros(len(packed.starts), np.int64)
    tiles = np.empty(len(packed.tiles), np.int32)
    masks = np.empty(len(packed.tiles), np.uint64)
    seen = np.zeros(len(sizes), np.int64)
    whole = np.zeros(len(sizes) // 64, np.uint64)
    used = 0
    for sensor in range(len(starts) - 1):
        first_tile, last_tile = len(whole), -1
        for entry in range(packed.starts[sensor], packed.starts[sensor + 1]):
            first_slot, mask = 64 * np.int64(packed.tiles[entry]), packed.masks[entry]
            tile = block_of_slot[first_slot] // 64
            first_tile, last_tile = min(first_tile, tile), max(last_tile, tile)
            while mask:
                block = block_of_slot[first_slot + lowest_bit(mask)]
                # Each sensor counts up from a base of its own, which saves clearing the counts.
                seen[block] = max(seen[block], sensor * sizes[block]) + 1
                if seen[block] == (sensor + 1) * sizes[block]:
                    whole[tile] |= single_bit(block % 64)
                mask = without_lowest_bit(mask)
        for tile in range(first_tile, last_tile + 1):
            if whole[tile]:
                tiles[used], masks[used] = tile, whole[tile]
                whole[tile] = NO_BITS
                used += 1
        starts[sensor + 1] = used
    return starts, tiles[:used], masks[:used]
