"""Sleep, harvests, sinks and processes: a bound is adjusted for each, or withheld with the reason."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wsnsim
from tests.network.bounds.hostile import Scrounger, networks, thrifty
from tests.network.bounds.plain_model import ONE_SLOPE, bound_of
from wsnsim import FirstOrderEnergy, Network

pytestmark = pytest.mark.filterwarnings("ignore::wsnsim.WsnsimWarning")


def lone_sensor(**sinks):
    """A packet costs 0.36 mJ over 20 m, and 0.84 mJ over 40 m."""
    return Network([(0, 0)], radius=1, targets=[(0, 0)], energy=0.036, energy_model=ONE_SLOPE, **sinks)


def test_those_who_wait_their_turn_pay_for_sleep():
    def richest_last(network, rng):
        return wsnsim.Activation([network.alive.argmax()], rounds=1)

    # A round costs 0.1 mJ asleep and 0.4 mJ awake. The first lasts 100 rounds, and leaves the second 0.07 J.
    model = FirstOrderEnergy(idle=2e-4, sleep=1e-4, free_space=0)
    network = Network([(0, 0), (0, 0)], radius=1, targets=[(0, 0)], energy=[0.04, 0.08], energy_model=model)
    result = wsnsim.simulate(network, policy=richest_last, protocol="direct")
    assert result.lifetime == 275 <= result.upper_bound <= 277


def test_a_packet_goes_to_the_nearest_sink_or_the_nearest_stop():
    places = [(40, 0), (0, 20)]
    assert bound_of(lone_sensor(sink=places[0])).rounds == 43
    assert bound_of(lone_sensor(sink=places)).rounds == 100
    touring = wsnsim.simulate(lone_sensor(tour=places), protocol="direct")
    assert (touring.lifetime, touring.upper_bound) == (60, 100)


def harvesting(network, watts, **harvest):
    conditions = {"harvest": {"power": watts} | harvest, "link": {"round_seconds": 60}}
    return wsnsim.simulate(network, protocol="direct", max_rounds=2000, **conditions)


@pytest.mark.parametrize(("watts", "rounds"), [(3e-6, 199), (5.4e-6, 991)])
def test_a_steady_harvest_is_counted(watts, rounds):
    # It dies in the first round t with 0.36 t >= 36 + 60,000 x watts x (t - 1), in mJ.
    result = harvesting(lone_sensor(sink=(20, 0)), watts)
    assert result.lifetime == rounds <= result.upper_bound <= 1.02 * rounds


def test_a_harvest_counts_only_for_those_who_have_one():
    network = Network([(0, 0), (0, 40)], energy=0.036, sink=(0, 20), energy_model=ONE_SLOPE)
    assert harvesting(network, 3e-6, sensors=[0]).upper_bound == 100


def charging(world):
    yield world.wait(5)
    world.charge([0], 0.001)


def moving(world):
    yield world.wait(5)
    world.move_sink([1, 0])


def breaking(world):
    yield world.wait(5)
    world.fail([0])


@pytest.mark.parametrize(
    ("conditions", "reason"),
    [
        ({"processes": [charging]}, "a process charged batteries"),
        ({"processes": [moving]}, "a process moved the sink"),
        ({"processes": [breaking]}, None),
        (
            {"harvest": {"power": 1e-6, "revive_at": 1e-5}},
            "a sensor that revives can leave round after round unpaid",
        ),
        ({"harvest": {"power": 7e-6}}, "the harvest might keep the network alive for ever"),
    ],
)
def test_a_bound_that_cannot_be_adjusted_is_withheld_with_the_reason(conditions, reason):
    arguments = {"protocol": "direct", "max_rounds": 300, "link": {"round_seconds": 60}} | conditions
    result = wsnsim.simulate(lone_sensor(sink=(20, 0)), **arguments)
    assert (result.upper_bound, result.no_bound_reason) == (None if reason else 100, reason)


@settings(max_examples=40)
@given(
    network=networks(charges=(0.001, 0.004)),
    protocol=st.builds(Scrounger, st.booleans()) | st.sampled_from(["direct", "leach,p=0.5"]),
    watts=st.sampled_from([2e-7, 1e-6, 3e-6]),
    batteries=st.sampled_from([{}, {"capacity": "1 J"}, {"capacity": "1 J", "share": 0.6}]),
)
def test_no_harvesting_run_outlives_its_bound(network, protocol, watts, batteries):
    conditions = {"harvest": {"power": watts} | batteries, "link": {"round_seconds": 60}, "max_rounds": 200}
    result = wsnsim.simulate(network, policy=thrifty, protocol=protocol, until="lifetime", **conditions)
    assert "for ever" in (result.no_bound_reason or "") or result.lifetime <= result.upper_bound
