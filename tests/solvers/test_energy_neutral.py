"""Duty cycles that follow the harvest."""

import numpy as np
import pytest

import wsnsim
from wsnsim_solvers.policies.energy_neutral import EnergyNeutral

DAY, SENSORS = 48, 200


def run(tmp_path, joules_by_day, first_charge=200, capacity=400, sleep=0.0, **settings):
    """Sensors that pay 1 J for a round awake. A day's joules all come from 06:00 to 18:00."""
    rows = [
        f"{24 * day + hour},{joules / 43_200 * (hour == 6)}\n"
        for day, joules in enumerate(joules_by_day)
        for hour in (0, 6, 18)
    ]
    (tmp_path / "sun.csv").write_text("time (h),power\n" + "".join(rows))
    model = wsnsim.FirstOrderEnergy(electronics=0, free_space=0, multipath=0, sensing=1, sleep=sleep)
    network = wsnsim.Network(
        np.eye(SENSORS, 2), radius=9, targets=[(0, 0)], energy=first_charge, energy_model=model
    )
    span = f"{len(joules_by_day)} days"
    result = wsnsim.simulate(
        network,
        policy=EnergyNeutral(**settings),
        protocol="direct",
        harvest={"file": tmp_path / "sun.csv", "period": span, "capacity": capacity},
        link={"round_seconds": "30 min"},
        horizon=span,
    )
    return result, result.curves.awake.to_numpy().reshape(-1, DAY) / SENSORS


@pytest.mark.parametrize(("sleep", "duty"), [(0, 24 / 48), (0.2, (24 - 48 * 0.2) / (48 * 0.8))])
def test_it_spends_a_day_s_harvest_evenly_and_returns_to_its_first_charge(tmp_path, sleep, duty):
    result, duties = run(tmp_path, [24] * 12, sleep=sleep)
    night, noon = duties[-2:, :12].mean(), duties[-2:, 18:30].mean()
    assert (night, noon) == pytest.approx((duty, duty), abs=0.03)
    assert duties[-1] == pytest.approx(duty, abs=0.15)  # in each round, since they take turns
    assert result.nodes.residual_energy.mean() == pytest.approx(200, abs=0.5)


def test_it_follows_a_change_of_season_within_its_limits(tmp_path):
    duties = run(tmp_path, [36] * 8 + [12] * 14 + [200] * 3 + [0] * 20, least_duty=0.1, most_duty=0.9)[
        1
    ].mean(1)
    assert duties[[7, 21, 24]] == pytest.approx([36 / 48, 12 / 48, 0.9], abs=0.03)
    assert duties[-1] == pytest.approx(0.1, abs=0.01)


def test_a_battery_too_small_for_the_night_is_eked_out(tmp_path):
    result, duties = run(tmp_path, [100] * 5, first_charge=18, capacity=18, reserve=0.5)
    assert result.first_death is None
    # The 9 J above its reserve must last the 24 rounds of the night.
    assert duties[-1, :10].mean() == pytest.approx(9 / 24, abs=0.08) and duties[-1, 18:30].mean() == 1
