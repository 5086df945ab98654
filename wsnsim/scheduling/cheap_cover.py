"""One cover, chosen greedily by price."""

import heapq

import numpy as np
from numpy.typing import ArrayLike

from wsnsim.compiled.cache import kernel, lean_kernel
from wsnsim.coverage.map import CoverageMap, elements_needed
from wsnsim.coverage.packed import PackedMap
from wsnsim.errors import InputError
from wsnsim.scheduling.cheaper_cover import cheaper_cover
from wsnsim.scheduling.cover_counts import HOLES, Counts, count_sensed, count_sensor, is_spare, no_counts

# Added to each price, so that among free sensors the one that adds most still wins.
ALMOST_FREE = 1e-300
# Going through all offers in order is about this much quicker, for each, than jumping to the top one.
SWEEP_SPEEDUP = 12


def cheap_cover(
    coverage: CoverageMap,
    prices: ArrayLike,
    required: float = 1.0,
    degree: int = 1,
    *,
    tries: int = 0,
    rng: np.random.Generator | None = None,
    rival: np.ndarray | None = None,
) -> np.ndarray:
    """Sensor indices of a cover with none to spare; when there is no cover, of as much as can be covered.

    Takes the sensor with the lowest price for each element that it adds (Chvatal, 1979) until the share
    `required` is sensed `degree` times, then drops those that are not needed, dearest first. A price of
    infinity rules a sensor out. That cover, or the known cover `rival` if it is cheaper, is then improved
    by `tries` attempts of local search, which draw from `rng`.
    """
    costs = np.array(prices, np.float64)
    if costs.shape != (coverage.sensor_count,) or not costs.min() >= 0:
        raise InputError(f"Expected a price of 0 or more for each of the {coverage.sensor_count} sensors.")
    allowed_holes = coverage.element_count - elements_needed(required, coverage.element_count)
    counts, chosen = no_counts(coverage, degree), np.empty(len(costs), np.int64)
    taken = _take_cheapest(coverage.packed, costs, costs < np.inf, allowed_holes, counts, chosen)
    dearest_first = chosen[np.argsort(-costs[chosen[:taken]], kind="stable")]
    holes = counts.tally[HOLES]
    kept = _drop_spare(coverage.packed, dearest_first, max(holes, allowed_holes), counts)
    cover = np.sort(dearest_first[:kept])
    if holes > allowed_holes:
        return cover
    if rival is not None and costs[rival].sum() < costs[cover].sum():
        cover = np.sort(rival).astype(np.int64)
    if tries == 0:
        return cover
    if rng is None:
        raise InputError("cheap_cover needs an rng for its tries.")
    return cheaper_cover(coverage, costs, cover, allowed_holes, degree, tries, rng)


def scarcity_prices(coverage: CoverageMap, rounds_left: np.ndarray, sharpness: float = 8.0) -> np.ndarray:
    """What a round of each sensor is worth: the sum over its elements of (least supply / supply)^sharpness.

    An element's supply is the rounds that its sensors have left. Sensors with none cost infinity.
    """
    supply = coverage.per_element(rounds_left)
    supply[supply == 0] = np.inf
    least = supply.min()
    worth = coverage.per_sensor((least / supply) ** sharpness) if least < np.inf else 0.0
    return np.where(rounds_left > 0, worth, np.inf)


@kernel
def _fresh_offers(
    packed: PackedMap, prices: np.ndarray, counts: Counts, waiting: np.ndarray
) -> list[tuple[float, int]]:
    """A heap of (price for each element added, sensor). Those that would add none stop `waiting`."""
    offers = []
    for sensor in range(len(prices)):
        gain = count_sensed(packed, sensor, counts.short) if waiting[sensor] else 0
        waiting[sensor] = gain > 0
        if gain > 0:
            offers.append(((prices[sensor] + ALMOST_FREE) / gain, sensor))
    heapq.heapify(offers)
    return offers


@kernel
def _take_cheapest(
    packed: PackedMap,
    prices: np.ndarray,
    waiting: np.ndarray,
    allowed_holes: int,
    counts: Counts,
    chosen: np.ndarray,
) -> int:
    """Returns how many of the `waiting` (bool) it has put in `chosen` and `counts`."""
    offers = _fresh_offers(packed, prices, counts, waiting)
    taken = looks = 0
    while len(offers) > 0 and counts.tally[HOLES] > allowed_holes:
        looks += 1
        if looks * SWEEP_SPEEDUP > len(prices) + SWEEP_SPEEDUP:
            offers, looks = _fresh_offers(packed, prices, counts, waiting), 0
            continue
        # Gains only shrink, so an offer needs a second look only when it comes to the top.
        offered, sensor = heapq.heappop(offers)
        gain = count_sensed(packed, sensor, counts.short)
        if gain == 0:
            continue
        rate = (prices[sensor] + ALMOST_FREE) / gain
        if rate > offered:
            heapq.heappush(offers, (rate, sensor))
            continue
        chosen[taken], waiting[sensor] = sensor, False
        taken += 1
        count_sensor(packed, counts, sensor, True)
    return taken


@lean_kernel
def _drop_spare(packed: PackedMap, sensors: np.ndarray, allowed_holes: int, counts: Counts) -> int:
    """Drop, in order, the `sensors` that are not needed. Returns the number left, which come first."""
    kept = 0
    for sensor in sensors:
        if is_spare(packed, counts, sensor, allowed_holes):
            count_sensor(packed, counts, sensor, False)
        else:
            sensors[kept] = sensor
            kept += 1
    return kept
