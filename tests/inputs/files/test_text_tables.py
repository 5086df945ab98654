import subprocess
import sys

import numpy as np
import pytest

from wsnsim.errors import InputError
from wsnsim.inputs.files import read_layout

SPELLINGS = {
    "plain": "x,y\n1.5,2\n30,-4.25\n",
    "no header": "1.5,2\n30,-4.25",
    "swapped": "Y,X\n2,1.5\n-4.25,30",
    "decimal commas": "x;y;\n1,5;2;\n30;-4,25;\n",
    "decimal commas between spaces": "1,5 2\n30 -4,25",
    "quoted decimal commas": 'x,y\n"1,5",2\n30,"-4,25"',
    "aligned": "  x (m)    y (m)\n  1.5\t2  # corner\n   30   -4.25\n",
    "commented header": "# x and y\n#y x\n2 1.5\n-4.25 30",
    "titles": "Survey 3 of 12,,\nsink,50,175\n\nid,x,y\na,1.5,2\n,,\n# b,7,7\nc,30,-4.25\n",
    "title and no header": "Lab motes\n1.5;2\n30;-4.25",
    "excel's separator line": "sep=|\nx|y\n1.5|2\n30|-4.25",
    "units in the header": "X [cm],y_km\n150,0.002\n3000,-0.00425",
    "row of units": "x,y\nmm,m\n1500,2\n30000,-4.25",
    "units in cells": "x,y\n150 cm,2m\n30,\u22124.25",
    "notes over two lines": 'x,y,note\n1.5,2,"by the door,\nleft"\n30,-4.25\n',
    "numbers in addresses": "address,x,y\n1 12 5 Main St,1.5,2\n7 8 9 High St,30,-4.25",
    "joined files": "x,y\n1.5,2\n\ufeffx,y\n30,-4.25",
    "totals": "id,x,y\na,1.5,2\nb,30,-4.25\nTotal,31.5,-2.25",
    "pandas index": ",x,y\n0,1.5,2\n1,30,-4.25",
    "hash as a header": "#,x,y\n1,1.5,2\n2,30,-4.25",
    "hash in ids": "id,x,y\n#1,1.5,2\n#2,30,-4.25",
    "markdown": "| x | y |\n|---|---|\n| 1.5 | 2 |\n| 30 | -4.25 |",
    "tabs and spaces": "id\tx y\n1\t1.5 2\n2\t30 -4.25",
    "a row for each axis": "Plan\nY;2;-4,25\nX (cm);150;3000",
    "a count of rows and a header": "2\nx y\n1.5 2\n30 -4.25",
    "one unit below the header": "id,x,y\n-,cm,-\na,150,2\nb,3000,-4.25",
    "an address above each pair": 'id,xy\na,"1, High St\n(1.5, 2)"\nb,"Mill\nLane\n(30, -4.25)"',
    "words and no header": "a 1.5 2\nb 30 -4.25",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_positions(saved, spelling):
    np.testing.assert_allclose(read_layout(saved(SPELLINGS[spelling])).positions, [[1.5, 2], [30, -4.25]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x;y\n1,234;2", [1.234, 2]),
        ("x,y\n1.234,2", [1.234, 2]),
        ("x;y\n1.234;2.5", [1.234, 2.5]),
        ("x;y\n1.234;2.500,5", [1234, 2500.5]),
        ("x;y\n512.345;5.412.345", [512345, 5412345]),
        ('x,y\n"1,234","2,500.5"', [1234, 2500.5]),
        ("x\ty\n1,234\t0,125", [1.234, 0.125]),
        ("x;y\n1\u202f234,5;1'000", [1234.5, 1000]),
    ],
)
def test_the_rest_of_the_table_settles_what_a_mark_means(saved, text, expected):
    assert read_layout(saved(text)).positions.tolist() == [expected]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5,6\n2,7,8", r'sensors\.columns.*\["id", "x", "y"\] or \["x", "y", "z"\]'),
        ("a,b\n1,2", "no columns named x and y.*'a', 'b'"),
        ("x,y,X\n1,2,3", "could each be x"),
        ("x,y,lat,lon\n1,2,3,4", "Choose one pair"),
        ('x,y\n"1,234",2', "line 2.*could be 1.234 or 1234"),
        ("x;y\n1.234;987", "line 2.*could be 1.234 or 1234"),
        ("x;y\n1.234;2,5", "line 2.*could be 1.234 or 1234"),
        ("x,y\n1,5,2,5", "line 2 has 4 values"),
        ("x,y\n1,2\n\n3,", r"line 4: 'y' is empty.*sensors\.skip_incomplete"),
        ("id x y z\n1 2 3 4\n2 3 4", "line 3.*short of values"),
        ("1,oops\n3,4\n5,6", "line 1: column 2 is 'oops'"),
        ("a,-,-\nb,3,4\nc,5,6", "line 1: column 2 is '-'"),
        ("x,y\n1,1_0", "'1_0', which is not a number"),
        ("x,y\n1,1e999", "not finite"),
        ("x,y\n1,1e300", "beyond"),
        ("x,y,energy\n1,2,-1", "negative"),
        ("x,y,radius\n1,2,5\n3,4,", 'line 3.*radius = "skip"'),
        ("x (px),y (px)\n1,2", "'px' is not a unit of x"),
        ('x,y,note\n1,2,"open\n3,4,b', "line 2: a quote"),
        ('x,y,note\n1,2,"open\n3,4,shut"\n5,6,c', "line 2: a quote"),
        ("1,2\n3,4\nx,y\n5,6", "numbers above its header"),
        ("x,y\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_doubt_and_damage_are_refused_with_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_layout(saved(text))
    assert "layout.csv" in str(refusal.value)


def test_attributes_are_converted_and_shared_positions_kept(saved):
    header = "index,Sensor ID,x,y,z,energy (mJ),radius (ft),heading (rad),note"
    layout = read_layout(saved(f'{header}\n0,007,1,2,3,500,10,3.141592653589793,a\n1,="08",1,2,4,250,0,0,b'))
    assert layout.ids == ("007", "08")
    assert layout.positions.tolist() == [[1, 2], [1, 2]]
    np.testing.assert_allclose(
        [layout.z, layout.energy, layout.radius, layout.heading], [[3, 4], [0.5, 0.25], [3.048, 0], [180, 0]]
    )
    assert layout.projection is None
    assert "not used: 'index', 'note'" in layout.description


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("9,7,5,6", ["skip", "id", "x", "y"]),
        ("p,q,r,s\n9,7,5,6", ["", "id", "x", "y"]),
        ("id,Across (m),Up\n7,5,6", {"x": "across", "y": 3}),
        ("id,x,y,z\n7,6,5,n/a", {"x": "y", "y": "x", "z": "skip"}),
    ],
)
def test_columns_can_be_named(saved, text, columns):
    layout = read_layout(saved(text), columns=columns)
    assert (layout.ids, layout.positions.tolist(), layout.z) == (("7",), [[5, 6]], None)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"x": "East", "y": "b"}, "'East' does not name one column"),
        ({"x": 0, "y": 1}, "numbered 1 to 2"),
        ({"x": 1, "y": 1}, "two roles"),
        ({"x": 1, "latitude": 2}, "A position needs"),
        ({"lattitude": 1}, "Did you mean 'latitude'"),
        (["x", "x"], "x twice"),
        (["id", "x", "y"], "lists 3 columns"),
    ],
)
def test_a_wrong_columns_setting_is_named(saved, columns, message):
    with pytest.raises(InputError, match=rf"coverage\.columns.*{message}"):
        read_layout(saved("a,b\n1,2"), columns=columns, section="coverage")


@pytest.mark.parametrize(("text", "columns"), [("{0}\n{1}\n,,,", None), ("{1}\n{0}\n{0}", ["y", "x", "z"])])
def test_long_rows_are_axes(saved, text, columns):
    path = saved(text.format("1,2,3,4,5,6,7,8,9", "9,8,7,6,5,4,3,2,1"))
    assert read_layout(path, columns=columns).positions.tolist() == [[x, 10 - x] for x in range(1, 10)]


@pytest.mark.parametrize("first", ["3", "100 100 3"])
def test_a_line_that_can_only_count_the_rows_is_skipped(saved, first):
    layout = read_layout(saved(f"{first}\n1 2\n3 4\n5 6"))
    assert (layout.count, "skipped as the count" in layout.description) == (3, True)


@pytest.mark.parametrize("name", ["location", "Location 1", "the_geom"])
def test_a_portal_export_with_line_breaks_in_its_notes(saved, name):
    text = f'id,note,{name}\na,"gate\nnorth","(45.0, 7.0)"\nb,"shed,\n\nsouth","(45.001, 7.0)"'
    np.testing.assert_allclose(read_layout(saved(text)).positions, [[0, 0], [0, 111.132]], atol=0.005)


@pytest.mark.parametrize("cell", ["true", "null", "[1]", "1e", "--1"])
def test_json_words_are_not_numbers(saved, cell):
    with pytest.raises(InputError, match="line 3"):
        read_layout(saved(f"x;y\n1;2\n{cell};4"))


@pytest.mark.parametrize(
    ("cells", "ids"),
    [(('"a"', '""'), ("a", "")), (('"a""b"', '"c"'), ('a"b', "c")), (('"a"', "b"), ("a", "b"))],
)
def test_quotes_are_no_part_of_an_id(saved, cells, ids):
    assert read_layout(saved("id,x,y\n{},1,2\n{},3,4".format(*cells))).ids == ids


def test_skipped_rows_are_reported_and_take_their_ids_along(saved):
    layout = read_layout(saved("id,x,y\na,1,2\nb,-,-\nc,3,8\n"), skip_incomplete=True)
    assert layout.ids == ("a", "c")
    assert layout.description == (
        "layout.csv: 2 rows; id, x, y; metres, x 1 to 3, y 2 to 8; 1 incomplete row skipped (line 3)"
    )


def test_skipping_does_not_hide_a_typing_error(saved):
    with pytest.raises(InputError, match=r"line 3: 'x' is '1\.\.5'"):
        read_layout(saved("x,y\n1,2\n1..5,3"), skip_incomplete=True)


def test_a_long_table_is_read_exactly_like_a_short_one(saved):
    points = np.random.default_rng(0).uniform(0, 500, (20_000, 2))
    lines = [f"{x!r};{y!r}".replace(".", ",") for x, y in points.tolist()]
    layout = read_layout(saved("\n".join(["x;y", "n/a;1", *lines, "2;"])), skip_incomplete=True)
    assert np.array_equal(layout.positions, points)
    assert "(line 2, line 20003)" in layout.description


def test_a_small_table_imports_nothing_heavy(saved):
    script = (
        "import sys; from wsnsim.inputs.files import read_layout as r; r(sys.argv[1]); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, saved("x,y\n1,2")], text=True).split()
    assert not {"pandas", "pyproj", "openpyxl", "shapely", "shapefile", "tifffile"} & set(loaded)
