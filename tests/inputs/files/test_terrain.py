import numpy as np
import pytest

from wsnsim.errors import InputError, WsnsimWarning
from wsnsim.inputs.files import read_terrain

GRID = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 5\nNODATA_value -1\n1.5 2 3\n4 -1 6\n"


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        GRID.upper().replace("\n", "\r\n").replace(".", ","),
        GRID.replace("xllcorner 10", "xllcenter 12.5").replace("yllcorner 20", "yllcenter 22.5"),
        GRID.replace("NODATA_value -1\n", "").replace("-1", "-9999"),
        GRID.replace("value -1", "value -3.4028234663852886e+38").replace(" -1 ", " -3.4028235e+38 "),
        GRID.replace("3\n4", "3 4"),
    ],
)
def test_the_southern_row_comes_first(saved, text):
    terrain = read_terrain(saved(text))
    np.testing.assert_array_equal(terrain.heights, [[4, np.nan, 6], [1.5, 2, 3]])
    assert (terrain.origin, terrain.cell) == ((10, 20), 5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cellsize 5\n", "", "no cellsize line"),
        ("cellsize 5", "cellsize 0", "above 0"),
        ("cellsize 5", "cellsize 0.000277", "degrees"),
        ("ncols 3\nnrows 2", "ncols 2\nnrows 3", "line 7 has 3 heights"),
        ("ncols 3", "ncols 2.5", "whole number"),
        (" 6", "", "5 heights"),
        (" 6", " 6 7", "line 8.*go past"),
        (" 6", " six", "line 8: 'six'"),
    ],
)
def test_faults_are_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_terrain(saved(GRID.replace(old, new)))


def plane(size):
    return 100.0 + np.add.outer(-2 * np.arange(size), 0.5 * np.arange(size))


def grid(heights, declared=""):
    header = f"ncols {len(heights)}\nnrows {len(heights)}\nxllcorner 0\nyllcorner 0\ncellsize 5\n{declared}\n"
    return header + "\n".join(" ".join(f"{value:g}" for value in row) for row in heights)


@pytest.mark.parametrize(
    ("marker", "declared"),
    [
        (-1, "NODATA_value -1"),
        (-3.40282e38, "NODATA_value -3.4028234663852886e+38"),
        (3.4e38, ""),
        (-32768, ""),
    ],
)
def test_a_small_gap_in_a_plane_is_filled_with_the_plane(saved, marker, declared):
    heights = plane(6)
    heights[1:3, 2] = heights[2, 3] = heights[5, 5] = marker
    with pytest.warns(WsnsimWarning, match="3 cells with no data filled.*1 left out"):
        terrain = read_terrain(saved(grid(heights, declared)))
    expected = plane(6)
    expected[5, 5] = np.nan
    np.testing.assert_allclose(terrain.heights[::-1], expected)


def test_a_large_gap_is_not_invented(saved):
    heights = plane(13)
    heights[1:-1, 1:-1] = -9999
    assert np.isnan(read_terrain(saved(grid(heights))).heights).sum() == 121


def test_an_unknown_marker_is_named_and_can_be_declared(saved):
    heights = plane(3)
    heights[0, 1] = -88888
    with pytest.raises(InputError, match=r"row 1, column 2.*NODATA_value to -88888"):
        read_terrain(saved(grid(heights)))
    assert np.isnan(read_terrain(saved(grid(heights, "NODATA_value -88888"))).heights[2, 1])


def test_oblong_cells(saved):
    terrain = read_terrain(saved(GRID.replace("cellsize 5", "dx 5\ndy 2").replace("-1 6", "5 6")))
    assert (terrain.extent.width, terrain.extent.height) == (15, 4)
    assert terrain(np.array([12.5, 12.5]), np.array([21.0, 23.0])).tolist() == [4, 1.5]
