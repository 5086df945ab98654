"""From a scenario's tables and a seed to a network."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wsnsim.coverage.elements import Field
from wsnsim.coverage.sensing import reach_of
from wsnsim.coverage.terrain import HeightGrid
from wsnsim.errors import InputError
from wsnsim.inputs.distributions import Distribution
from wsnsim.inputs.files import Layout, Projection, read_coverage_table, read_layout, read_terrain
from wsnsim.inputs.layout_sections import CoverageSection, FileOptions, SensorsSection, SinkSection
from wsnsim.inputs.schema import Schema
from wsnsim.inputs.sizing import refuse_oversized
from wsnsim.network.deployment import grid_layout, tessellated_layout, uniform_layout
from wsnsim.network.holes import can_cover
from wsnsim.network.network import Network
from wsnsim.simulation.streams import Stream, stream


class Streams(dict[Stream, np.random.Generator]):
    """A seed's generators. Each is made on first use, and goes on from there when a layout is redrawn."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def __missing__(self, part: Stream) -> np.random.Generator:
        return self.setdefault(part, stream(self._seed, part))


@dataclass(frozen=True, eq=False)
class DataFiles:
    """What a scenario's files hold. They are read once, however many seeds are run."""

    sensors: Layout | None
    targets: Layout | None
    table: np.ndarray | None
    terrain: HeightGrid | None

    @classmethod
    def read(cls, scenario: Schema) -> "DataFiles":
        coverage = scenario.coverage
        sensors = _read_layout(scenario.sensors.file, scenario.sensors, "sensors", None)
        projection = sensors.projection if sensors else None
        targets = _read_layout(coverage.targets, coverage, "coverage", projection)
        if targets and targets.projection and not projection:
            raise InputError("coverage.targets is in degrees, so sensors.file must be in degrees too.")
        if sensors and scenario.sensors.count not in (None, len(sensors.positions)):
            raise InputError(
                f"sensors.count is {scenario.sensors.count}, but sensors.file holds "
                f"{len(sensors.positions)}. Give only the file."
            )
        table = read_coverage_table(coverage.table, coverage.encoding) if coverage.table else None
        return cls(sensors, targets, table, _read_terrain(scenario, projection))


def _read_terrain(scenario: Schema, projection: Projection | None) -> HeightGrid | None:
    if scenario.field is None or not isinstance(scenario.field.terrain, Path):
        return None
    if projection:
        raise InputError(
            "field.terrain is in metres, and sensors.file is in degrees. Give the sensors in metres too."
        )
    return read_terrain(scenario.field.terrain)


def _read_layout(
    path: object, options: FileOptions, section: str, projection: Projection | None
) -> Layout | None:
    if not isinstance(path, Path):
        return None
    settings = {key: getattr(options, key) for key in FileOptions.model_fields}
    return read_layout(path, projection=projection, section=section, **settings)


def deploy(scenario: Schema, files: DataFiles, seed: int) -> Network:
    redraws = scenario.sensors.redraws
    if redraws and files.table is not None:
        raise InputError("sensors.redraws cannot change what coverage.table says. Give only one.")
    refuse_oversized(scenario, _field(scenario, files))
    streams = Streams(seed)
    best = 0.0
    for _ in range(1 + redraws):
        network = _draw(scenario, files, streams)
        if not redraws or can_cover(network):
            return network
        best = max(best, network.coverage.share(network.reachable(network.energy > 0), network.degree))
    raise InputError(
        f"None of {1 + redraws:,} layouts of seed {seed} meets coverage.required: the best covers "
        f"{math.floor(best * 1e4) / 1e4:.2%}. Raise sensors.count, sensors.radius or sensors.redraws, "
        "or lower coverage.required."
    )


def _draw(scenario: Schema, files: DataFiles, streams: Streams) -> Network:
    sensors, coverage, layout = scenario.sensors, scenario.coverage, files.sensors
    field = _field(scenario, files)
    positions = _positions(scenario, field, layout, streams[Stream.POSITIONS])
    if positions is not None:
        count = len(positions)
    else:
        assert files.table is not None
        listed = len(sensors.energy) if isinstance(sensors.energy, tuple) else None
        count = sensors.count or listed or int(files.table[:, 0].max()) + 1
    in_rounds = scenario.energy.model == "unit"
    energy = _amounts(sensors.energy, layout and layout.energy, count, streams, Stream.BATTERIES, in_rounds)
    if positions is None and np.ndim(energy) == 0:
        energy = np.broadcast_to(1.0 if energy is None else energy, count)
    elif positions is None and len(energy) != count:
        raise InputError(f"sensors.energy lists {len(energy)} batteries, but sensors.count is {count}.")
    return Network(
        positions,
        radius=_amounts(sensors.radius, layout and layout.radius, count, streams, Stream.RADII, False),
        energy=energy,
        sensing=sensors.sensing(),
        heading=_headings(sensors, layout, count, streams),
        field=field,
        terrain=files.terrain or ("peaks" if scenario.field and scenario.field.terrain else None),
        sink=_sink_position(scenario.sink, layout),
        tour=scenario.sink.tour,
        stay=scenario.sink.stay,
        cell=coverage.cell,
        rule=coverage.rule,
        targets=_targets(coverage, files, field, positions, streams),
        table=files.table,
        required=coverage.required,
        degree=coverage.degree,
        radio_range=sensors.radio_range,
        energy_model=scenario.energy.build(scenario.link),
        traffic=scenario.traffic.build(),
        ids=layout.ids if layout else None,
    )


def _field(scenario: Schema, files: DataFiles) -> Field | None:
    section = scenario.field
    if section and section.width and section.height:
        return Field(section.width, section.height, section.origin)
    if section is None or files.sensors:
        return None
    if files.terrain is None:
        raise InputError("sensors.count needs a field.width and a field.height to place them in.")
    return files.terrain.extent


def _positions(
    scenario: Schema, field: Field | None, layout: Layout | None, rng: np.random.Generator
) -> np.ndarray | None:
    sensors = scenario.sensors
    if layout:
        return layout.positions if layout.z is None else np.column_stack([layout.positions, layout.z])
    if field is None or sensors.count is None:
        return None
    if sensors.deployment == "grid":
        return grid_layout(field, sensors.count)
    if sensors.deployment == "tessellated":
        return tessellated_layout(field, sensors.count, _tessellation_reach(scenario), rng)
    return uniform_layout(field, sensors.count, rng, sensors.margin)


def _tessellation_reach(scenario: Schema) -> float:
    sensors, coverage = scenario.sensors, scenario.coverage
    uneven = scenario.field and scenario.field.terrain
    if not isinstance(sensors.radius, float) or sensors.model == "sector" or uneven:
        raise InputError(
            'sensors.deployment = "tessellated" needs equal disks on flat ground: one number for '
            "sensors.radius, no sectors and no field.terrain."
        )
    reach = float(reach_of(sensors.sensing(), np.array(sensors.radius)))
    if coverage.targets is None and coverage.rule == "corners":
        # One sensor must hold the whole of a cell, whose corners are this much beyond its middle.
        reach -= coverage.cell / math.sqrt(2)
    if reach <= 0:
        raise InputError("These sensors are too short-sighted to tessellate the field. Raise sensors.radius.")
    return reach


def _amounts(setting: Any, column: Any, count: int, streams: Streams, part: Stream, whole: bool) -> Any:
    if column is not None:
        return column
    return setting.draw(count, streams[part], whole) if isinstance(setting, Distribution) else setting


def _headings(sensors: SensorsSection, layout: Layout | None, count: int, streams: Streams) -> Any:
    if sensors.model != "sector":
        return None
    if layout and layout.heading is not None:
        return layout.heading
    return streams[Stream.HEADINGS].uniform(0, 360, count) if sensors.heading is None else sensors.heading


def _sink_position(sink: SinkSection, layout: Layout | None) -> Any:
    if sink.latitude is None or sink.longitude is None:
        return sink.positions or sink.position
    if layout is None or layout.projection is None:
        raise InputError(
            "sink.latitude needs a sensors.file in degrees. Otherwise give sink.position in metres."
        )
    return layout.projection.to_metres(sink.latitude, sink.longitude)


def _targets(
    coverage: CoverageSection,
    files: DataFiles,
    field: Field | None,
    positions: np.ndarray | None,
    streams: Streams,
) -> Any:
    if files.targets:
        return files.targets.positions
    if not isinstance(coverage.targets, int):
        return coverage.targets
    assert positions is not None
    return uniform_layout(field or Field.around(positions[:, :2]), coverage.targets, streams[Stream.TARGETS])
