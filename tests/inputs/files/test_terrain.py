import numpy as np
import pytest

from wsnsim.errors import InputError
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
