"""Real runs against their bounds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wsnsim
from tests.network.bounds.hostile import Scrounger, networks, thrifty, with_foresight
from wsnsim import Network
from wsnsim.protocols.leach import Leach

pytestmark = pytest.mark.filterwarnings("ignore::wsnsim.WsnsimWarning")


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


@settings(max_examples=30)
@given(
    network=networks(6, (0.001, 0.004)),
    p=st.sampled_from([1, 0.5, 0.4, 1 / 3, 0.3, 0.28, 0.1]),
    sink_as_head=st.booleans(),
)
def test_a_policy_that_foresees_the_elections_does_not_outlive_the_leach_bound(network, p, sink_as_head):
    simulation = wsnsim.Simulation(network, protocol=Leach(p, sink_as_head), until="lifetime")
    assert_holds(with_foresight(simulation, 3, np.random.default_rng(0)))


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
        ("leach,multi_hop=true", {"run.engine": "packets"}, "any protocol on lossless links"),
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
