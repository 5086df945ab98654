"""TEEN and APTEEN: who reports, and what silence saves."""

import numpy as np
import pytest

import wsnsim
from tests.protocols.planning import Rounds, network_at, scattered
from wsnsim import Traffic
from wsnsim.protocols.leach import Leach
from wsnsim.protocols.teen import Teen, reports


@pytest.mark.parametrize(
    ("count_time", "values", "reported_rounds"),
    [
        # 101 and 101.5 are within 2 of the last report, whatever was read between.
        (None, [99, 100, 101, 102, 50, 101.5, 150], [2, 4, 7]),
        # Round 3 is overdue though below the threshold, and the report of round 4 restarts the count.
        (3, [90, 95, 80, 120, 121, 121, 121, 99], [3, 4, 7]),
    ],
)
def test_reports_by_hand(count_time, values, reported_rounds):
    memory = Teen(count_time=count_time).new_memory(network_at([(0, 0)]))
    rule = getattr(reports, "py_func", reports)
    assert [r for r, value in enumerate(values, 1) if rule(memory, 0, value, r)] == reported_rounds


def test_teen_has_leachs_clusters_and_messages_and_reads_the_networks_signal():
    network = scattered(40, traffic=Traffic(control_bits=200))
    teen, leach = Rounds(Teen(0.1, 120, soft_threshold=0), network), Rounds(Leach(0.1), network)
    for awake in np.random.default_rng(0).random((20, 40)) < 0.8:
        ours, theirs = teen.plan(awake), leach.plan(awake)
        assert np.array_equal(ours.next_hop, theirs.next_hop) and np.array_equal(ours.control, theirs.control)
        assert np.array_equal(ours.silent, awake & (teen.view.signal < 120))


def test_a_count_time_of_one_round_is_leach_and_silence_leaves_no_bound():
    network = scattered(30, energy=0.05, sink=(50, 175))
    leach, eager, teen = (
        wsnsim.simulate(network, protocol=name) for name in ("leach", "teen,count_time=1", "teen")
    )
    assert eager.nodes.equals(leach.nodes) and eager.upper_bound >= leach.upper_bound
    assert teen.upper_bound is None and teen.first_death > leach.first_death
