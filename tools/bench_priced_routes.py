"""The protocol `priced`: how near it comes to its bounds, and which policy does best over it.

Run as: python -m tools.bench_priced_routes {covers,all-awake,policies} [--layouts N] [--policies NAME ...]
"""

import argparse
import itertools
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

import wsnsim
from tools.tables import print_header, print_row

AGGREGATING = "priced,fuse=true"
CONTROL_BITS = (0, 200)
FIRST_SEED = 100  # the method's constants were chosen on seeds 0 to 2
ALL_AWAKE: dict[str, dict[str, Any]] = {
    "`clustering`": {},
    "`leach`, with no radius": {"sensors.energy": 0.5, "traffic.frames": 1},
    "the same, central sink": {"sensors.energy": 0.5, "traffic.frames": 1, "sink.position": [50, 50]},
}


def runs(
    name: str, settings: dict[str, Any], bits: int, policy: str, protocol: str, layouts: int
) -> Iterable[wsnsim.Result]:
    redraws = {} if name == "clustering" else {"sensors.redraws": 100}
    scenario = wsnsim.load_scenario(name, settings | redraws | {"traffic.control_bits": bits})
    for seed in range(FIRST_SEED, FIRST_SEED + layouts):
        yield wsnsim.simulate(scenario, policy=policy, protocol=protocol, seed=seed, until="lifetime")


def against_bounds(cases: Iterable[tuple[str, str, dict[str, Any]]], policy: str, layouts: int) -> None:
    print_header(
        "Set-up", "Control bits", "Mean lifetime", "Of its bound (least)", "Of `Network.upper_bound`"
    )
    for (label, name, settings), bits in itertools.product(cases, CONTROL_BITS):
        results = runs(name, settings, bits, policy, AGGREGATING, layouts)
        lifetimes, bounds, loose = np.array(
            [(r.lifetime, r.upper_bound, r.network.upper_bound) for r in results]
        ).T
        shares = f"{(lifetimes / bounds).mean():.1%} ({(lifetimes / bounds).min():.1%})"
        print_row(label, bits, f"{lifetimes.mean():,.0f}", shares, f"{(lifetimes / loose).mean():.1%}")


def against_policies(name: str, rivals: list[str], layouts: int) -> None:
    print_header(
        "Protocol", "Control bits", "Policy", "Mean lifetime", "Layouts on which it outlives `priced`"
    )
    for protocol, bits in itertools.product((AGGREGATING, "priced"), CONTROL_BITS):
        ours = None
        for policy in ("priced", *rivals):
            lifetimes = np.array([r.lifetime for r in runs(name, {}, bits, policy, protocol, layouts)])
            wins = "" if ours is None else (lifetimes > ours).sum()
            print_row(protocol, bits, policy, f"{lifetimes.mean():,.0f}", wins)
            ours = lifetimes if ours is None else ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["covers", "all-awake", "policies"])
    parser.add_argument("--layouts", type=int, default=10)
    parser.add_argument("--scenario", default="mocadma", help="for the part `policies`")
    parser.add_argument("--policies", nargs="+", default=["greedy"], help="for the part `policies`")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", wsnsim.WsnsimWarning)
    if arguments.part == "covers":
        against_bounds([(f"`{name}`", name, {}) for name in ("demo", "mocadma")], "priced", arguments.layouts)
    elif arguments.part == "all-awake":
        cases = [(label, "clustering", settings) for label, settings in ALL_AWAKE.items()]
        against_bounds(cases, "all-on", arguments.layouts)
    else:
        against_policies(arguments.scenario, arguments.policies, arguments.layouts)


if __name__ == "__main__":
    main()
