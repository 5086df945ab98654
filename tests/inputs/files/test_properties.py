"""Any layout reads back the same from every spelling, and damage never gives a traceback."""

import contextlib
import csv
import io
import json
import os
import zipfile

import numpy as np
import openpyxl
import pytest
import shapefile
import tifffile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from wsnsim.errors import InputError
from wsnsim.inputs.files import read_area, read_coverage_table, read_layout, read_terrain

DAMAGE_TRIALS = int(os.environ.get("WSNSIM_DAMAGE_TRIALS", 100))
seeded = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
coordinates = st.integers(-(10**8), 10**8).map(lambda hundredths: hundredths / 100)
ids = st.text('0123456789abé ,;"-', min_size=1, max_size=6).map(str.strip).filter(bool)
# The first node lies outside the range of degrees, so no layout is in doubt.
layouts = st.lists(st.tuples(ids, coordinates, coordinates), min_size=1, max_size=6).map(
    lambda rows: [("007", 500.25, 20.5), *rows]
)


def in_bytes(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def records(rows):
    return [{"id": name, "x": x, "y": y} for name, x, y in rows]


def as_xlsx(rows):
    book = openpyxl.Workbook()
    for row in [("id", "x", "y"), *rows]:
        book.active.append(row)
    return in_bytes(book.save)


def as_mat(rows, compressed):
    nodes = {"x": [row[1] for row in rows], "y": [row[2] for row in rows]}
    return in_bytes(lambda stream: savemat(stream, {"nodes": nodes, "n": 2}, do_compression=compressed))


def as_shapefile(rows):
    shapes = io.BytesIO()
    with shapefile.Writer(shp=shapes, shx=io.BytesIO(), dbf=io.BytesIO()) as writer:
        writer.field("name", "C")
        for _, x, y in rows:
            writer.point(x, y)
            writer.record("a")
    return shapes.getvalue()


def as_cooja(rows):
    mote = "<mote><interface_config>a.Position<x>{1}</x><y>{2}</y></interface_config></mote>"
    return f"<simconf><simulation>{''.join(mote.format(*row) for row in rows)}</simulation></simconf>"


WRITERS = {
    "json": lambda rows: json.dumps({"nodes": records(rows)}),
    "json lines": lambda rows: "\n".join(map(json.dumps, records(rows))),
    "keyed json": lambda rows: json.dumps({index: row[1:] for index, row in enumerate(rows)}),
    "xlsx": as_xlsx,
    "mat": lambda rows: as_mat(rows, compressed=False),
    "compressed mat": lambda rows: as_mat(rows, compressed=True),
    "npy": lambda rows: in_bytes(lambda stream: np.save(stream, [row[1:] for row in rows])),
    "cooja": as_cooja,
    "omnet++": lambda rows: "".join(
        f"*.host[{index}].**.initialX = {x}m\n*.host[{index}].**.initialY = {y}m\n"
        for index, (_, x, y) in enumerate(rows)
    ),
    "tsplib": lambda rows: "NODE_COORD_SECTION\n" + "".join(f"1 {x} {y}\n" for _, x, y in rows),
    "shapefile": as_shapefile,
    "ns-2": lambda rows: "".join(
        f"$node_({index}) set X_ {x}\n$node_({index}) set Y_ {y}\n" for index, (_, x, y) in enumerate(rows)
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
@settings(seeded, max_examples=15)
@given(rows=layouts)
def test_every_format_reads_back(saved, kind, rows):
    assert read_layout(saved(WRITERS[kind](rows))).positions.tolist() == [[x, y] for _, x, y in rows]


@pytest.mark.filterwarnings("ignore::wsnsim.errors.WsnsimWarning")
@settings(seeded, max_examples=300)
@given(
    rows=layouts,
    separator=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    title=st.sampled_from(["", "Survey of 2024\n", "# made by hand, in metres\n\n"]),
    header=st.sampled_from([("id", "x", "y"), ("Node ID", "X (m)", "Y (m)"), ("NAME", "pos_x", "pos_y")]),
    order=st.permutations(range(4)),
    trailing=st.sampled_from([[], [""]]),
)
def test_every_text_spelling_reads_back(
    saved, rows, separator, decimal, quoting, line_end, encoding, title, header, order, trailing
):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end)
    spelled = [(name, str(x).replace(".", decimal), str(y).replace(".", decimal)) for name, x, y in rows]
    for row in [header, *spelled]:
        writer.writerow([(*row, "note")[column] for column in order] + trailing)
    layout = read_layout(saved((title + text.getvalue()).encode(encoding)))
    assert layout.positions.tolist() == [[x, y] for _, x, y in rows]
    # A code page is a guess, which may change letters but nothing else.
    assert encoding == "cp1252" or layout.ids == tuple(name for name, _, _ in rows)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at, kind = rng.integers(len(data) + 1), rng.integers(6)
        if kind == 0:
            del data[at : at + rng.choice([1, 5, len(data)])]
        else:
            byte = rng.integers(256) if kind < 3 else rng.choice(list(b'019,.;"\n -[]{}#e\x00'))
            data[at : at + kind % 2] = [byte]
    return bytes(data)


def as_kmz(stream):
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", KML)


def as_geotiff(stream):
    tags = [
        (33550, "d", 3, (5, 5, 0)),
        (33922, "d", 6, (0,) * 6),
        (34735, "H", 8, (1, 1, 0, 1, 1025, 0, 1, 1)),
    ]
    tifffile.imwrite(stream, np.eye(3, dtype="f4"), extratags=tags, compression="zlib")


def as_workspace(stream):
    array = np.array([(1.5, 2, 0.5, "N"), (3, 4, 0.5, "C"), (5, 9, [], [])], [(key, "O") for key in "xyEt"])
    savemat(stream, {"S": array, "n": 2, "sink": {"x": 5, "y": 9}})


KML = "<kml><Placemark><name>a</name><Point><coordinates>7,45,0</coordinates></Point></Placemark></kml>"
AREA = '{"type":"Polygon","coordinates":[[[0,0],[90,0],[90,90],[0,0]],[[50,9],[70,9],[70,20],[50,9]]]}'
SOUND = {kind: (read_layout, write([("a", 500.25, 2), ("b", 3, 4)])) for kind, write in WRITERS.items()} | {
    "csv": (read_layout, 'Title\nid,x (m),y,energy\n"a",1.5,2,3\n# note\nb,3,4,5\n'),
    "spaces": (read_layout, "#x y\n1,5 2\n3 4\n"),
    "pairs": (read_layout, 'id;location\na;"(41.8781, -87.6298)"\nb;(41.8792, -87.6311)\n'),
    "geojson": (
        read_layout,
        '{"type":"FeatureCollection","features":[{"id":1,"geometry":{"type":"Point","coordinates":[7,45]}}]}',
    ),
    "kml": (read_layout, KML),
    "kmz": (read_layout, in_bytes(as_kmz)),
    "workspace": (read_layout, in_bytes(as_workspace)),
    "geotiff": (read_terrain, in_bytes(as_geotiff)),
    "area": (lambda path: read_area(path, None), AREA),
    "coverage": (read_coverage_table, "sensor,target\n0,1\n2,3\n"),
    "terrain": (read_terrain, "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3 4\n"),
}


@pytest.mark.filterwarnings("error", "ignore::wsnsim.errors.WsnsimWarning")
@pytest.mark.parametrize("kind", SOUND)
def test_damage_gives_a_clean_error_or_finite_positions(saved, kind):
    reader, sound = SOUND[kind]
    reader(saved(sound))
    rng = np.random.default_rng(0)
    accepted = 0
    for _ in range(DAMAGE_TRIALS):
        with contextlib.suppress(InputError):
            result = reader(saved(damaged(sound.encode() if isinstance(sound, str) else sound, rng)))
            accepted += 1
            assert reader is not read_layout or np.isfinite(result.positions).all()
    assert accepted < DAMAGE_TRIALS
