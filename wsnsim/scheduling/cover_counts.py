"""How many of a changing set of sensors sense each element, kept for 64 elements at a time."""

from typing import NamedTuple

import numpy as np

from wsnsim.compiled.bits import NO_BITS, popcount
from wsnsim.compiled.cache import lean_kernel
from wsnsim.coverage.map import CoverageMap
from wsnsim.coverage.packed import PackedMap


class Counts(NamedTuple):
    degree: int
    digits: np.ndarray  # uint64 (tiles, digits): a tile's word d holds binary digit d of its 64 counts
    short: np.ndarray  # uint64 (tiles): elements sensed fewer than `degree` times
    tight: np.ndarray  # uint64 (tiles): elements sensed exactly `degree` times
    tally: np.ndarray  # int64 (2)


HOLES, DIGITS_IN_USE = range(2)


def no_counts(coverage: CoverageMap, degree: int) -> Counts:
    tile_count, degree = coverage.elements.tile_count, int(degree)
    return Counts(
        degree=degree,
        digits=np.zeros((tile_count, max(coverage.sensor_count, degree).bit_length()), np.uint64),
        short=coverage.packed.valid.copy(),
        tight=np.zeros(tile_count, np.uint64),
        tally=np.array([coverage.element_count, degree.bit_length()], np.int64),
    )


@lean_kernel
def count_sensor(packed: PackedMap, counts: Counts, sensor: int, adds: bool) -> None:
    """Add a sensor to the set, or take one out that is in it."""
    digits, borrows = counts.digits, NO_BITS if adds else ~NO_BITS
    holes, in_use = counts.tally[HOLES], counts.tally[DIGITS_IN_USE]
    for entry in range(packed.starts[sensor], packed.starts[sensor + 1]):
        tile, mask = np.uintp(packed.tiles[entry]), packed.masks[entry]
        carry, tight = mask, ~NO_BITS
        for digit in range(in_use):
            word = digits[tile, digit]
            digits[tile, digit] = word ^ carry
            tight &= word ^ carry ^ (NO_BITS if counts.degree >> digit & 1 else ~NO_BITS)
            carry &= word ^ borrows
        if carry:
            digits[tile, in_use], tight = carry, tight & ~carry
            in_use += 1
        changed = counts.short[tile] & tight if adds else counts.tight[tile] & mask
        holes += -popcount(changed) if adds else popcount(changed)
        counts.short[tile] ^= changed
        counts.tight[tile] = tight
    counts.tally[HOLES], counts.tally[DIGITS_IN_USE] = holes, in_use


@lean_kernel
def count_sensed(packed: PackedMap, sensor: int, wanted: np.ndarray) -> int:
    """How many of the bits in `wanted` (uint64 by tile) the sensor senses."""
    gain = 0
    for entry in range(np.uintp(packed.starts[sensor]), np.uintp(packed.starts[sensor + 1])):
        gain += popcount(packed.masks[entry] & wanted[np.uintp(packed.tiles[entry])])
    return gain


@lean_kernel
def is_spare(packed: PackedMap, counts: Counts, sensor: int, allowed_holes: int) -> bool:
    """Whether the set can do without one of its sensors."""
    holes = counts.tally[HOLES]
    for entry in range(packed.starts[sensor], packed.starts[sensor + 1]):
        holes += popcount(packed.masks[entry] & counts.tight[packed.tiles[entry]])
        if holes > allowed_holes:
            return False
    return holes <= allowed_holes
