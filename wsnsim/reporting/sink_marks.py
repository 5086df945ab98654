"""Sinks on a map, and the way that a moving one takes."""

import numpy as np
from matplotlib.axes import Axes

from wsnsim.network.network import Network

MOST_NUMBERED = 30


def draw_sinks(axes: Axes, network: Network, name: str, moves: np.ndarray | None = None) -> None:
    """`moves` are a run's: rows of round, sink, x, y and z."""
    sinks = network.sinks
    ways = [] if network.tour is None else [np.vstack([network.tour, network.tour[:1]])[:, :2]]
    if moves is not None and not _keep_to_tour(moves, network):
        ways = [
            np.vstack([sinks[int(one)], moves[moves[:, 1] == one, 2:4]]) for one in np.unique(moves[:, 1])
        ]
        stops_label = "its later places"
    else:
        stops_label = f"its tour, {network.stay} round{'s' * (network.stay != 1)} a stop"
        if network.tour is not None:
            _number(axes, network.tour[:, :2], 1)
    label = f"{name} at the start" if ways else name
    axes.scatter(
        sinks[:, 0], sinks[:, 1], marker="*", s=260, color="black", edgecolors="white", label=label, zorder=5
    )
    if len(sinks) > 1:
        _number(axes, sinks, 0)
    for index, way in enumerate(ways):
        size = 12 if len(np.unique(way, axis=0)) <= MOST_NUMBERED else 0
        x, y = _without_repeats(way).T
        axes.plot(
            x,
            y,
            "*--",
            color="0.25",
            lw=1,
            ms=size,
            mfc="white",
            label=stops_label * (index == 0),
            zorder=4.5,
        )


def _keep_to_tour(moves: np.ndarray, network: Network) -> bool:
    if network.tour is None:
        return len(moves) == 0
    return set(map(tuple, np.unique(moves[:, 2:], axis=0))) <= set(map(tuple, network.tour))


def _without_repeats(way: np.ndarray) -> np.ndarray:
    """Each leg once, with NaN between legs: drawn over and over, dashes would merge into a line."""
    legs = {tuple(sorted(leg)) for leg in zip(map(tuple, way[:-1]), map(tuple, way[1:]), strict=True)}
    return np.array([point for leg in sorted(legs) for point in (*leg, (np.nan, np.nan))])


def _number(axes: Axes, places: np.ndarray, first: int) -> None:
    numbers: dict[tuple[float, float], list[str]] = {}
    for number, (x, y) in enumerate(places.tolist() if len(places) <= MOST_NUMBERED else [], first):
        numbers.setdefault((x, y), []).append(str(number))
    backing = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
    for place, names in numbers.items():
        axes.annotate(", ".join(names), place, (7, 5), textcoords="offset points", bbox=backing, zorder=6)
