"""Real runs against their bounds, with policies and protocols that try to pass them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wsnsim
from wsnsim import NO_ROUTE, SINK, FirstOrderEnergy, Network, RoundPlan, Traffic
from wsnsim.protocols.leach import Leach

pytestmark = pytest.mark.filterwarnings("ignore::wsnsim.WsnsimWarning")


@st.composite
def networks(draw, most=8, charges=(0.001, 0.004, 0.02)):
    """Batteries last a few rounds, so that unpaid last rounds are much of a lifetime."""
    rng, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, most))
    upkeep, sleep = draw(st.sampled_from([(0, 0), (0, 0), (1e-4, 0), (1e-4, 1e-4), (1e-4, 5e-4)]))
    radio = {"aggregation": draw(st.sampled_from([5e-9, 5e-9, 0, 2e-7])), "free_space": 100e-12}
    watched = {
        "radius": draw(st.sampled_from([25, 45])),
        "targets": rng.uniform(0, 50, (draw(st.integers(1, 3)), 2)),
    }
    needs = [watched, watched, watched | {"degree": 2}, watched | {"required": 0.5}, {}, {"required": 0.6}]
    stops = [(25, 70), (60, 10)]
    return Network(
        rng.uniform(0, 50, (count, 2)),
        energy=draw(st.sampled_from(charges)) * rng.uniform(0, 1, count) ** draw(st.sampled_from([0, 1, 3])),
        radio_range=draw(st.sampled_from([None, None, 30, 50])),
        energy_model=FirstOrderEnergy(sensing=upkeep, idle=upkeep, sleep=sleep, **radio),
        traffic=Traffic(
            frames=draw(st.sampled_from([1, 1, 3])), control_bits=draw(st.sampled_from([0, 0, 100]))
        ),
        **draw(
            st.sampled_from(
                [{"sink": stops[0]}, {"sink": (25, 25)}, {"sink": stops}, {"tour": stops, "stay": 2}]
            )
        ),
        **draw(st.sampled_from(needs)),
    )


def assert_holds(result):
    """A bound that was passed is None."""
    assert result.upper_bound is not None, result.warnings
    assert result.lifetime <= result.upper_bound <= result.network.upper_bound


@settings(max_examples=100)
@given(
    network=networks(16, (0.002, 0.02, 0.2)),
    policy=st.sampled_from(["priced,tries=5", "greedy", "all-on", "random,share=0.9"]),
    protocol=st.sampled_from(["priced", "direct", "mte", "leach,p=0.3", "leach,p=0.5", "pegasis"]),
    relays=st.booleans(),
    failures=st.sampled_from([None, None, {"rate": 0.01}]),
)
def test_no_shipped_method_outlives_its_bound(network, policy, protocol, relays, failures):
    conditions = {"relays": relays, "failures": failures, "until": "lifetime"}
    assert_holds(wsnsim.simulate(network, policy=policy, protocol=protocol, **conditions))


def few_awake(view, rng):
    """A random cover with nobody to spare, and then perhaps some who could lead."""
    network, awake = view.initial, view.alive.copy()
    for sensor in np.argsort(view.energy * rng.random(len(awake))):
        awake[sensor] = False
        if network.coverage.covered(awake, network.degree) < network.needed:
            awake[sensor] = view.alive[sensor]
    return awake | (view.alive & (rng.random(len(awake)) < rng.choice([0, 0.3])))


def with_foresight(simulation, tries, rng):
    """Try several sets in each round, knowing how its election will go, and keep the cheapest."""

    def left(ahead):
        return not ahead.done, np.sqrt(ahead.network.energy) @ senses

    senses = 0.1 + simulation.network.initial.coverage.per_sensor(
        np.ones(simulation.network.initial.coverage.element_count)
    )
    while not simulation.done:
        trials = [simulation.copy() for _ in range(tries)]
        for trial in trials:
            trial.step(few_awake(trial.network, rng))
        simulation = max(trials, key=left)
    return simulation.result()


@settings(max_examples=30)
@given(
    network=networks(6, (0.001, 0.004)),
    p=st.sampled_from([1, 0.5, 0.4, 1 / 3, 0.3, 0.28, 0.1]),
    sink_as_head=st.booleans(),
)
def test_a_policy_that_foresees_the_elections_does_not_outlive_the_leach_bound(network, p, sink_as_head):
    simulation = wsnsim.Simulation(network, protocol=Leach(p, sink_as_head), until="lifetime")
    assert_holds(with_foresight(simulation, 3, np.random.default_rng(0)))


class Scrounger:
    """Short hops, and through sensors that are about to die, since they leave their round unpaid."""

    def __init__(self, fuses):
        self.fuses = fuses

    def plan(self, network, awake, rng):
        deployed = network.initial
        metres = np.linalg.norm(deployed.points[:-1, None] - deployed.points[:-1], axis=2)
        metres = np.column_stack([metres, network.distance_to_sink])
        metres[metres > (deployed.radio_range or np.inf)] = np.inf
        tree, joined = np.full(len(awake), NO_ROUTE), [SINK]
        lure = np.append(np.where(network.energy < 3e-4, 0.1, 1), 1)
        for sensor in np.argsort(network.distance_to_sink * rng.uniform(0.7, 1, len(awake))):
            hop = min(joined, key=lambda hop: metres[sensor, hop] * lure[hop])
            if network.alive[sensor] and metres[sensor, hop] < np.inf:
                tree[sensor] = hop
                joined.append(sensor)
        used = np.append(awake, False)
        for sensor in joined[:0:-1]:
            used[tree[sensor]] |= used[sensor]
        has_children = np.isin(np.arange(len(awake)), tree[used[:-1]])
        return RoundPlan(np.where(used[:-1], tree, NO_ROUTE), has_children & self.fuses)


def thrifty(network, rng):
    return wsnsim.Activation(few_awake(network, rng), rounds=1)


@settings(max_examples=100)
@given(
    network=networks(),
    protocol=st.builds(Scrounger, st.booleans()) | st.just("leach,p=0.5"),
    loss=st.sampled_from([0, 0, 0.8]),
)
def test_neither_dying_relays_nor_lost_packets_carry_a_run_past_its_bound(network, protocol, loss):
    lossy = {"engine": "packets", "link": {"loss": loss}} if loss else {}
    assert_holds(wsnsim.simulate(network, policy=thrifty, protocol=protocol, until="lifetime", **lossy))


class Rare(Leach):
    def __init__(self):
        super().__init__(p=0.1)


class Forgetful(Leach):
    def new_memory(self, network):
        return super().new_memory(network)._replace(last_epoch_as_head=np.zeros(network.size, np.int64))


RELAYS = {"run.relays": True, "sensors.radio_range": 90}
LOSS = {"run.engine": "packets", "link.loss": 0.2}


@pytest.mark.parametrize(
    ("protocol", "settings", "binds"),
    [
        ("leach", {}, "LEACH"),
        ("leach,sink_as_head=true", LOSS, "LEACH"),
        (Rare, {}, "LEACH"),
        (Forgetful, {}, "any protocol on lossless links"),
        ("leach,multi_hop=true", {}, "any protocol on lossless links"),
        ("leach", RELAYS, "any protocol on lossless links"),
        ("direct", {}, "direct sending"),
        ("mte", {}, "protocols that do not fuse"),
        ("direct", RELAYS, "protocols that do not fuse"),
        ("mte", LOSS, "any protocol"),
    ],
)
def test_a_run_is_judged_by_the_bound_that_binds_its_protocol(protocol, settings, binds):
    scenario = wsnsim.load_scenario("leach", {"run.max_rounds": 2} | settings)
    result = wsnsim.simulate(scenario, protocol=protocol)
    assert result.bound_binds == binds and result.limiting_sensors


@pytest.mark.parametrize(
    ("p", "all_lead"), [(0.1, True), (1 / 3, True), (0.28, True), (0.3, False), (0.4, False)]
)
def test_only_a_last_threshold_of_one_makes_everyone_lead(p, all_lead):
    result = wsnsim.simulate(Network([(0, 0)], energy=1000), protocol=Leach(p), max_rounds=50 * round(1 / p))
    assert result._bound.rules.epochs == (round(1 / p), all_lead)
    assert (result.heads == 50) == all_lead
