import json

import numpy as np
import pytest

from wsnsim.errors import WsnsimWarning
from wsnsim.inputs.files import read_layout

POINTS = [[1.5, 2], [30, 4]]
RECORDS = [{"x": x, "y": y} for x, y in POINTS]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("id,x,y,energy\nBase station,5,90,\na,1.5,2,1\nb,30,4,1", None),
        ("role,x (cm),y\nsensor,150,2\ngateway,500,90\ntarget,1,1\nsensor,3000,4", None),
        ("a,2,1.5\nb,4,30\nsink,90,5", ["id", "y", "x"]),
        ('name,at\na,"(1.5, 2)"\nb,"(30, 4)"\nBS,"(5, 90)"', {"xy": "at"}),
        (json.dumps({"sink": [5, 90], "nodes": POINTS}), None),
        (json.dumps({"site": {"gateways": [{"x": 5, "y": 90}], "devices": RECORDS}}), None),
    ],
)
def test_a_sink_is_not_a_sensor(saved, text, columns):
    layout = read_layout(saved(text), columns=columns)
    assert (layout.positions.tolist(), layout.sinks.tolist()) == (POINTS, [[5, 90]])
    assert "sink in the file at (5, 90)" in layout.description


def test_a_sink_in_degrees_does_not_move_the_map(saved):
    layout = read_layout(saved("name,lat,lon\nsink,44.999,7\na,45,7\nb,45.001,7"))
    np.testing.assert_allclose(
        [*layout.sinks, *layout.positions], [[0, -111.132], [0, 0], [0, 111.132]], atol=0.005
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,x,y\ngw1,1,2\ngw2,3,4\nc,5,6", {}),
        ("id,x,y\nbasement,1,2\nsinkhole,3,4\nc,5,6", {}),
        ("id,x,y\nsink,1,2\nb,3,4\nc,5,6", {"columns": {"id": "skip"}}),
        ("id,x,y\nsink,1,2\nb,3,4\nc,5,6", {"beside_table": True}),
    ],
)
def test_rows_that_stay_sensors(saved, text, options):
    layout = read_layout(saved(text), **options)
    assert (layout.count, layout.sinks) == (3, None)


def test_a_type_column_gives_the_targets_too(saved):
    path = saved("type,x,y,z\nsensor,1,2,0\ntarget,3,4,28\nsink,5,6,0")
    targets = read_layout(path, section="coverage")
    assert (targets.positions.tolist(), targets.z.tolist(), targets.sinks) == ([[3, 4]], [28], None)


@pytest.mark.parametrize("sink", [{"lat": 45, "lon": 7}, {"x": 5, "y": None}])
def test_an_unusable_sink_is_reported(saved, sink):
    with pytest.warns(WsnsimWarning, match=r"sink in 'sink' is left out, so give it as sink\.position"):
        assert read_layout(saved(json.dumps({"sink": sink, "nodes": RECORDS}))).sinks is None
