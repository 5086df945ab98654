"""The best bound on a run's lifetime that holds for its kind of routing, and what sets it."""

import copy
from collections import OrderedDict
from dataclasses import replace
from typing import NamedTuple

from wsnsim.network.bounds.bound import Bound, tightest
from wsnsim.network.bounds.budget import Budget
from wsnsim.network.bounds.counting import any_protocol_bound, direct_bound
from wsnsim.network.bounds.flow import flow_bound
from wsnsim.network.bounds.leach import Epochs, leach_bound
from wsnsim.network.bounds.path import path_bound
from wsnsim.network.bounds.trees import tree_bound
from wsnsim.network.network import Network

MOST_REMEMBERED = 4096


class Rules(NamedTuple):
    """What is known of every plan in a run."""

    one_hop: bool = False
    may_aggregate: bool = True
    lossless: bool = False
    epochs: Epochs | None = None  # if LEACH made them


_remembered: OrderedDict[tuple[bytes, Rules], Bound | None] = OrderedDict()


def tightest_bound(budget: Budget, rules: Rules) -> Bound | None:
    """None when being awake costs nothing. A comparison asks again for each case, so answers are kept."""
    if budget.ends_at_first_death:
        # Protocols are then measured against the best one, and not against the best of their own kind.
        rules = Rules(lossless=rules.lossless)
    key = budget.digest, rules
    if key not in _remembered:
        if len(_remembered) >= MOST_REMEMBERED:
            _remembered.popitem(last=False)
        _remembered[key] = _work_out(budget, rules)
    return copy.deepcopy(_remembered[key])  # results hand its lists to the user


def _work_out(budget: Budget, rules: Rules) -> Bound | None:
    if not rules.lossless:
        # A lost packet is paid for by its receiver, but never aggregated.
        budget = replace(budget, costs=budget.costs._replace(aggregation=0.0))
    known = any_protocol_bound(budget)
    if known is None or known.rounds == 0:
        return known
    if rules.one_hop:
        return tightest(known, direct_bound(budget))
    if budget.radio_is_free:
        return known
    if budget.ends_at_first_death:
        return tree_bound(budget, known)
    if rules.epochs:
        return leach_bound(budget, known, rules.epochs)
    if not rules.lossless:
        return known
    on_paths = path_bound(budget, known)
    return on_paths if rules.may_aggregate else tightest(flow_bound(budget, known), on_paths)


def describe_limit(network: Network, bound: Bound) -> str:
    """Where one more sensor would help."""
    places = "; ".join(network.coverage.elements.describe(element) for element in bound.elements)
    if not bound.sensors:
        return "sensors with no energy or no route" if network.is_own_target else places
    owners = "battery of sensor" if len(bound.sensors) == 1 else "batteries of sensors"
    names = (network.ids[sensor] if network.ids else str(sensor) for sensor in bound.sensors)
    batteries = f"the {owners} {', '.join(names)}" + f" and {bound.more_sensors:,} more" * (
        bound.more_sensors > 0
    )
    return f"{places}; and {batteries}" if places and not network.is_own_target else batteries
