import numpy as np
import pytest

from wsnsim.errors import InputError
from wsnsim.inputs.files import read_coverage_table, read_layout


@pytest.mark.parametrize(
    "text",
    [
        "0,1\n12,3",
        "sensor,target\n0,1\n,\n12.0,3\n",
        "Covers\r\nTarget ID;Sensor ID;\r\n1;0;\r\n3;12;\r\n",
        "# target sensor\n1 0\n3 12",
        "target,by\n1,0\n3,12",
        ",sensor,target,note\n0,0,1,a\n1,12,3,b",
    ],
)
def test_pairs_come_back_as_sensor_then_target(saved, text):
    pairs = read_coverage_table(saved(text))
    assert (pairs.tolist(), pairs.dtype) == ([[0, 1], [12, 3]], np.int64)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n-1,2", "line 2: column 1 is '-1'"),
        ("0,1\n1,2.5", "line 2: column 2 is '2.5'"),
        ("0,1\n1,", "line 2: column 2 is empty"),
        ("0,1e30", "whole number"),
        ("0,1,1\n1,0,1", "3 columns"),
        ("a,b\n0,1", "does not say"),
        ("sensor,target", "no rows"),
    ],
)
def test_faults_are_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_coverage_table(saved(text))


@pytest.mark.parametrize(("first", "second"), [("7", "2"), ("north", "south")])
def test_batteries_without_positions_are_matched_by_id(saved, first, second):
    layout = read_layout(saved(f"id,energy\n{first},3\n{second},5"), beside_table=True)
    assert (layout.positions, layout.count, layout.energy.tolist()) == (None, 2, [3, 5])
    pairs = read_coverage_table(saved(f"sensor,target\n{second},0\n{first},1"), ids=layout.ids)
    assert pairs.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("ids", "message"), [(("1", "2"), "'0', which is not among the ids"), (("0", "00"), "'00' twice")]
)
def test_ids_that_do_not_match_the_table_are_refused(saved, ids, message):
    with pytest.raises(InputError, match=message):
        read_coverage_table(saved("0,0\n1,0"), ids=ids)


@pytest.mark.parametrize(
    ("text", "beside_table", "message"),
    [
        ("id,energy\n0,3", False, r"set coverage\.table"),
        ("energy\n3\n5", True, "a column id"),
        ("id,across,up,energy\n0,1,2,3", True, "no columns named x and y"),
    ],
)
def test_positions_may_be_absent_only_on_purpose(saved, text, beside_table, message):
    with pytest.raises(InputError, match=message):
        read_layout(saved(text), beside_table=beside_table)
