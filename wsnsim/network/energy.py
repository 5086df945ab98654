"""What sensing and radio traffic cost."""

import math
from dataclasses import dataclass, fields
from numbers import Integral
from typing import NamedTuple

import numpy as np

from wsnsim.compiled.cache import lean_kernel
from wsnsim.errors import InputError

# A battery counts as empty below this share of its first charge, which absorbs float error.
DUST = 1e-10


@dataclass(frozen=True, kw_only=True)
class FirstOrderEnergy:
    """The first-order radio of Heinzelman, Chandrakasan and Balakrishnan (2000, 2002), in SI units."""

    electronics: float = 50e-9  # J/bit, to send or receive
    free_space: float = 10e-12  # J/bit/m^2
    multipath: float = 0.0013e-12  # J/bit/m^4; 0 means one slope
    aggregation: float = 5e-9  # J/bit for each signal fused
    sensing: float = 0.0  # J a round, awake sensors
    idle: float = 0.0  # J a round, awake sensors and relays
    sleep: float = 0.0  # J a round, sleeping sensors

    def __post_init__(self) -> None:
        for field in fields(self):
            if not 0 <= (value := getattr(self, field.name)) < math.inf:
                raise InputError(f"energy.{field.name} must be 0 or more, not {value}.")


@dataclass(frozen=True)
class UnitEnergy:
    """The cover papers' model: batteries are in rounds, and a round awake costs 1."""


EnergyModel = FirstOrderEnergy | UnitEnergy


@dataclass(frozen=True, kw_only=True)
class Traffic:
    packet_bits: int = 4000
    frames: int = 1  # data frames a round
    control_bits: int = 0  # 0 makes control messages free

    def __post_init__(self) -> None:
        for name, least in (("packet_bits", 1), ("frames", 1), ("control_bits", 0)):
            value = getattr(self, name)
            if not isinstance(value, Integral) or value < least:
                raise InputError(f"traffic.{name} must be a whole number of {least} or more, not {value}.")


class Costs(NamedTuple):
    """Either energy model with its traffic, as plain numbers for kernels."""

    electronics: float  # J/bit: the least that sending costs
    free_space: float
    multipath: float
    crossover_squared: float
    aggregation: float
    sensing: float
    idle: float
    relay_idle: float
    sleep: float
    packet_bits: float
    control_bits: float
    frames: int
    range_squared: float
    receiving: float  # J/bit


def flatten_costs(model: EnergyModel, traffic: Traffic, radio_range: float | None) -> Costs:
    if isinstance(model, UnitEnergy):
        radio = FirstOrderEnergy(electronics=0, free_space=0, multipath=0, aggregation=0, sensing=1)
        relay_idle = 1.0
    else:
        radio, relay_idle = model, model.idle
    return Costs(
        electronics=float(radio.electronics),
        free_space=float(radio.free_space),
        multipath=float(radio.multipath),
        crossover_squared=radio.free_space / radio.multipath if radio.multipath else math.inf,
        aggregation=float(radio.aggregation),
        sensing=float(radio.sensing),
        idle=float(radio.idle),
        relay_idle=float(relay_idle),
        sleep=float(radio.sleep),
        packet_bits=float(traffic.packet_bits),
        control_bits=float(traffic.control_bits),
        frames=int(traffic.frames),
        # A node exactly at the range stays in range whatever the rounding.
        range_squared=math.inf if radio_range is None else radio_range * radio_range * (1 + 1e-9),
        receiving=float(radio.electronics),
    )


@lean_kernel
def send_cost(costs: Costs, bits: float, distance_squared: float) -> float:
    if distance_squared <= costs.crossover_squared:
        return bits * (costs.electronics + costs.free_space * distance_squared)
    return bits * (costs.electronics + costs.multipath * distance_squared * distance_squared)


def round_costs(costs: Costs, distances_squared: np.ndarray) -> np.ndarray:
    """What a round awake costs sensors that send their own packets over these distances."""
    result = np.empty(len(distances_squared))
    _fill_round_costs(costs, distances_squared, result)
    return result


@lean_kernel
def _fill_round_costs(costs: Costs, distances_squared: np.ndarray, result: np.ndarray) -> None:
    for sensor in range(len(result)):
        sending = send_cost(costs, costs.packet_bits, distances_squared[sensor])
        result[sensor] = costs.sensing + costs.idle + costs.frames * sending
