"""The scenario's tables that say what a round costs."""

from typing import Literal

from pydantic import Field

from wsnsim.inputs.quantities import (
    Bits,
    Joules,
    JoulesPerBit,
    JoulesPerBitArea,
    JoulesPerBitAreaSquared,
    Whole,
)
from wsnsim.inputs.section import Section
from wsnsim.network.energy import EnergyModel, FirstOrderEnergy, Traffic, UnitEnergy

_RADIO, _TRAFFIC = FirstOrderEnergy(), Traffic()


class EnergySection(Section):
    """What sensing and sending cost."""

    model: Literal["first-order", "unit"] = "first-order"
    """In the unit model a round awake costs 1 and nothing else costs. It is the default for a bare table."""
    electronics: JoulesPerBit = _RADIO.electronics
    """J/bit, to send or to receive."""
    free_space: JoulesPerBitArea = _RADIO.free_space
    """J/bit/m², the amplifier up to the crossover distance."""
    multipath: JoulesPerBitAreaSquared = _RADIO.multipath
    """J/bit/m⁴, the amplifier beyond it; 0 means one slope."""
    aggregation: JoulesPerBit = _RADIO.aggregation
    """J/bit for each signal fused."""
    sensing: Joules = _RADIO.sensing
    """J a round, for awake sensors."""
    idle: Joules = _RADIO.idle
    """J a round, for awake sensors and relays."""
    sleep: Joules = _RADIO.sleep
    """J a round, for sleeping sensors."""

    def build(self) -> EnergyModel:
        if self.model == "unit":
            return UnitEnergy()
        return FirstOrderEnergy(**self.model_dump(exclude={"model"}))


class TrafficSection(Section):
    """What is sent in a round."""

    packet_bits: Bits = Field(default=_TRAFFIC.packet_bits, ge=1, le=10**12)
    """The size of a data packet."""
    frames: Whole = Field(default=_TRAFFIC.frames, ge=1, le=1_000_000)
    """Data frames a round; each awake sensor sends one packet in each."""
    control_bits: Bits = Field(default=_TRAFFIC.control_bits, ge=0, le=10**12)
    """The size of a set-up message, status report or schedule broadcast; 0 makes them free."""

    def build(self) -> Traffic:
        return Traffic(**self.model_dump())
