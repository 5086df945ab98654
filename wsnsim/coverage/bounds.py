"""The counting bound on how long coverage can last."""

import numpy as np


def lifetime_bound(supply: np.ndarray, needed: int, degree: int = 1) -> int:
    """The most rounds for which `needed` elements can be covered `degree` times over.

    `supply` is, for each element, the rounds that its sensors have between them. An element can be
    covered in at most supply // degree rounds, so L rounds need sum(min(that, L)) >= needed x L. When
    every element is needed, this is the scarcest element's supply.
    """
    return int(fractional_lifetime_bound(np.floor(supply / degree), needed))


def fractional_lifetime_bound(rounds: np.ndarray, needed: int) -> float:
    """The same for real durations, from the `rounds` that each element can be covered."""
    return float(rounds.min()) if needed == len(rounds) else scarcest_group(rounds, needed)[1]


def scarcest_group(rounds: np.ndarray, needed: int) -> tuple[np.ndarray, float]:
    """The elements that set that bound, the scarcest first, and the bound."""
    spare, order = len(rounds) - needed, np.argsort(rounds, kind="stable")
    # The j scarcest elements, of which j - spare are needed in each round, limit L on their own.
    limits = np.cumsum(rounds[order])[spare:] / np.arange(1, needed + 1)
    return order[: spare + 1 + int(limits.argmin())], float(limits.min())
