"""Lower the price of a cover by taking out a few neighbours at a time and filling the hole anew."""

from typing import NamedTuple

import numpy as np

from wsnsim.compiled.bits import lowest_bit, popcount, single_bit, without_lowest_bit
from wsnsim.compiled.cache import kernel, lean_kernel
from wsnsim.compiled.draws import random_below
from wsnsim.coverage.map import CoverageMap
from wsnsim.coverage.packed import PackedMap, TileIndex
from wsnsim.scheduling.cover_counts import HOLES, Counts, count_sensed, count_sensor, is_spare, no_counts

MOST_TAKEN_OUT = 4
# A candidate's price is raised by up to this share at random, so that repairs differ.
PRICE_NOISE = 0.3
OUTSIDE = -1


class _Cover(NamedTuple):
    members: np.ndarray  # int64 (sensors): the first size[0] are in the cover
    places: np.ndarray  # int64 (sensors): in `members`, or OUTSIDE
    size: np.ndarray  # int64 (1)
    counts: Counts


def cheaper_cover(
    coverage: CoverageMap,
    prices: np.ndarray,
    cover: np.ndarray,
    allowed_holes: int,
    degree: int,
    tries: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Sensor indices of a cover that costs no more than `cover`, after `tries` attempts to improve it."""
    members, places = np.full((2, coverage.sensor_count), OUTSIDE, np.int64)
    state = _Cover(members, places, np.zeros(1, np.int64), no_counts(coverage, degree))
    _improve(coverage.packed, coverage.by_tile, state, prices, cover, int(allowed_holes), tries, rng)
    return np.sort(members[: state.size[0]])


@lean_kernel
def _toggle(packed: PackedMap, cover: _Cover, sensor: int) -> None:
    place, size = cover.places[sensor], cover.size[0]
    if place == OUTSIDE:
        cover.members[size], cover.places[sensor], cover.size[0] = sensor, size, size + 1
    else:
        last = cover.members[size - 1]
        cover.members[place], cover.places[last] = last, place
        cover.places[sensor], cover.size[0] = OUTSIDE, size - 1
    count_sensor(packed, cover.counts, sensor, place == OUTSIDE)


@lean_kernel
def _random_bit(word: np.uint64, rng: np.random.Generator) -> np.uint64:
    for _ in range(random_below(popcount(word), rng)):
        word = without_lowest_bit(word)
    return single_bit(lowest_bit(word))


@lean_kernel
def _overlap(packed: PackedMap, first: int, second: int) -> bool:
    other = packed.starts[second]
    for entry in range(packed.starts[first], packed.starts[first + 1]):
        while other < packed.starts[second + 1] and packed.tiles[other] <= packed.tiles[entry]:
            if packed.tiles[other] == packed.tiles[entry] and packed.masks[other] & packed.masks[entry]:
                return True
            other += 1
    return False


@lean_kernel
def _filler(
    packed: PackedMap,
    index: TileIndex,
    cover: _Cover,
    prices: np.ndarray,
    wanted: int,
    rng: np.random.Generator,
) -> int:
    """The best buy among the sensors of a random hole, or -1. More than `wanted` elements are no gain."""
    short = cover.counts.short
    tile = random_below(len(short), rng)
    while not short[tile]:
        tile = tile + 1 if tile + 1 < len(short) else 0
    hole = _random_bit(short[tile], rng)
    best, best_rate = -1, np.inf
    for place in range(index.starts[tile], index.starts[tile + 1]):
        sensor = index.sensors[place]
        if (
            index.masks[place] & hole
            and cover.places[sensor] == OUTSIDE
            and prices[sensor] / wanted < best_rate
        ):
            rate = prices[sensor] / min(wanted, count_sensed(packed, sensor, short))
            if rate < best_rate:
                rate *= 1 + PRICE_NOISE * rng.random()
                if rate < best_rate:
                    best, best_rate = sensor, rate
    return best


@lean_kernel
def _dearest_spare(packed: PackedMap, cover: _Cover, prices: np.ndarray, allowed_holes: int) -> int:
    dearest = -1
    for sensor in cover.members[: cover.size[0]]:
        is_dearer = dearest < 0 or prices[sensor] > prices[dearest]
        if is_dearer and is_spare(packed, cover.counts, sensor, allowed_holes):
            dearest = sensor
    return dearest


@kernel
def _improve(
    packed: PackedMap,
    index: TileIndex,
    cover: _Cover,
    prices: np.ndarray,
    start: np.ndarray,
    allowed_holes: int,
    tries: int,
    rng: np.random.Generator,
) -> None:
    tally = cover.counts.tally
    for sensor in start:
        _toggle(packed, cover, sensor)
    if tally[HOLES] > allowed_holes:
        return
    for _ in range(tries):
        size = cover.size[0]
        offset, most = random_below(size, rng), 1 + random_below(MOST_TAKEN_OUT, rng)
        toggled = [cover.members[offset]]
        for step in range(1, size):
            if len(toggled) == most:
                break
            member = cover.members[(offset + step) % size]
            if _overlap(packed, member, toggled[random_below(len(toggled), rng)]):
                toggled.append(member)
        for sensor in toggled:
            _toggle(packed, cover, sensor)
        misses = 0
        while tally[HOLES] > allowed_holes and misses <= min(allowed_holes, 8):
            wanted = (tally[HOLES] - allowed_holes) * cover.counts.degree
            sensor = _filler(packed, index, cover, prices, wanted, rng)
            misses += sensor < 0
            if sensor >= 0:
                _toggle(packed, cover, sensor)
                toggled.append(sensor)
        sensor = _dearest_spare(packed, cover, prices, allowed_holes)
        while sensor >= 0:
            _toggle(packed, cover, sensor)
            toggled.append(sensor)
            sensor = _dearest_spare(packed, cover, prices, allowed_holes)
        if tally[HOLES] > allowed_holes or _price_change(cover, prices, toggled) > 0:
            for sensor in toggled:
                _toggle(packed, cover, sensor)


@kernel
def _price_change(cover: _Cover, prices: np.ndarray, toggled: list[int]) -> float:
    """What the cover costs more than it did before these sensors went in or out."""
    gained = lost = 0.0
    for place, sensor in enumerate(toggled):
        if toggled.index(sensor) == place and toggled.count(sensor) % 2:
            if cover.places[sensor] != OUTSIDE:
                gained += prices[sensor]
            else:
                lost += prices[sensor]
    return gained - lost
