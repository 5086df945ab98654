"""Runs whose figures a seed fixes.

`python tests/released/seeds.py`, run in a release's own environment, prints its `figures.json`.
"""

import json
import warnings

import wsnsim

SCENARIO = {
    "field": {"width": 60, "height": 60},
    "sensors": {"count": 50, "radius": 25, "energy": 0.02},
    "sink": {"position": [30, 90]},
    "coverage": {"cell": 3},
}
FAILING = {"failures.rate": 0.004, "failures.delay": 3}
REGION = {"failures.region": {"center": [10, 10], "radius": 30, "round": 20}}
PACKETS = {"run.engine": "packets"}
PROTOCOLS = ("direct", "leach", "leach-c", "sep", "heed", "pegasis", "mte", "static-clusters")
RUNS = {
    **{protocol: ("all-on", protocol, {}) for protocol in PROTOCOLS},
    "random sleep": ("random", "leach", {}),
    "until the lifetime": ("greedy", "leach", {"run.until": "lifetime"}),
    "cut short": ("greedy", "leach", {"run.max_rounds": 40}),
    "control traffic": ("greedy", "leach", {"traffic.control_bits": 200}),
    "relays": ("greedy", "direct", {"sensors.radio_range": 40, "run.relays": True}),
    "degree 2": ("random,share=0.8,rounds=7", "leach", {"coverage.degree": 2}),
    "failures": ("greedy", "leach", FAILING),
    "failures at once": ("greedy", "leach", FAILING | {"failures.delay": 0}),
    "failures, all awake": ("all-on", "leach", FAILING | REGION),
    "everything destroyed": (
        "all-on",
        "leach",
        {"failures.region": REGION["failures.region"] | {"radius": 99}},
    ),
    "packets": ("greedy", "leach", PACKETS | {"link.loss": 0.2, "traffic.control_bits": 100}),
    "packets with failures": ("greedy", "leach", PACKETS | FAILING | REGION),
    "a schedule": ("weighted-search,replan=false", "direct", {}),
}
FIGURES = ("lifetime", "first_death", "half_death", "last_death", "failures", "rounds", "ending")


def figures(name):
    policy, protocol, settings = RUNS[name]
    with warnings.catch_warnings(action="ignore", category=wsnsim.WsnsimWarning):
        scenario = wsnsim.Scenario(SCENARIO).with_settings(settings)
        result = wsnsim.simulate(scenario, policy=policy, protocol=protocol, seed=3)
    sums = result.curves[["coverage", "delivered_coverage", "alive", "awake", "energy"]].sum()
    return {figure: getattr(result, figure) for figure in FIGURES} | sums.to_dict()


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(figures(name))}" for name in RUNS) + "\n}")
