"""Settings that are legal but probably not what was meant."""

from collections.abc import Iterator

import numpy as np

from wsnsim.inputs.cost_sections import EnergySection
from wsnsim.inputs.deploying import DataFiles
from wsnsim.inputs.schema import Schema

# How far from the usual value a radio constant may be before it looks like a slip of the unit.
SUSPICIOUS_FACTOR = 1000
_USUAL_RADIO = {
    "electronics": "50 nJ/bit",
    "free_space": "10 pJ/bit/m^2",
    "multipath": "0.0013 pJ/bit/m^4",
    "aggregation": "5 nJ/bit",
}


def doubts(scenario: Schema, files: DataFiles) -> Iterator[str]:
    yield from _energy_doubts(scenario)
    if (layout := files.sensors) is None:
        return
    for key in ("energy", "radius", "heading"):
        if getattr(layout, key) is not None and getattr(scenario.sensors, key) is not None:
            yield f"sensors.{key} is not used, because sensors.file has a column of its own for it."
    if layout.heading is not None and scenario.sensors.model != "sector":
        yield 'The headings in sensors.file are not used, because sensors.model is not "sector".'
    if (field := scenario.field) and field.width and field.height:
        offsets = layout.positions - field.origin
        outside = np.count_nonzero(((offsets < 0) | (offsets > (field.width, field.height))).any(axis=1))
        if outside > len(offsets) / 2:
            yield (
                f"{outside} of {len(offsets)} sensors stand outside the field. "
                "Set field.origin, or leave out [field] to use the layout's bounding box."
            )


def _energy_doubts(scenario: Schema) -> Iterator[str]:
    energy, usual = scenario.energy, EnergySection()
    if energy.model == "unit":
        return
    for key, written in _USUAL_RADIO.items():
        ratio = getattr(energy, key) / getattr(usual, key)
        if ratio and not 1 / SUSPICIOUS_FACTOR < ratio < SUSPICIOUS_FACTOR:
            yield (
                f"energy.{key} = {getattr(energy, key):g} is {ratio:.3g} times the usual value. "
                f'Bare numbers are in joules; to give a unit, write it like "{written}".'
            )
