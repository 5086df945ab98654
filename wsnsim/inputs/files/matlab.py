"""Finds the positions among a MATLAB workspace's variables."""

import re

import numpy as np

from wsnsim.errors import InputError
from wsnsim.inputs.files import limits
from wsnsim.inputs.files.arrays import matrix_table
from wsnsim.inputs.files.columns import ColumnChoice
from wsnsim.inputs.files.headers import role_of
from wsnsim.inputs.files.mat_format import read_variables
from wsnsim.inputs.files.table import Column, Table, listed

_SINKS = re.compile(r"(sink|bs|base)(?![a-z]{2})", re.IGNORECASE)


def read_mat(data: bytes, source: str, choice: ColumnChoice) -> Table:
    variables = {name: array for name, array in read_variables(data, source).items() if array.ndim == 2}
    named = [name for name in choice.wanted.values() if isinstance(name, str) and name in variables]
    mine = {
        name: array
        for name, array in variables.items()
        if name in named
        or (array.size > 1 and not _SINKS.match(name) and not choice.part.is_for_others(name))
    }
    vectors = {name: array.ravel() for name, array in mine.items() if min(array.shape) == 1}
    anchors = [name for name in named if name in vectors and choice.names_position] or [
        name for name in vectors if role_of(name) in ("x", "latitude")
    ]
    if len({len(vectors[name]) for name in anchors}) == 1:
        return _vector_table(vectors, len(vectors[anchors[0]]), source)
    matrices = [name for name, array in mine.items() if 2 <= min(array.shape) <= 8]
    if len(matrices) > 1:
        matrices = [name for name in matrices if choice.part.is_for_section(name)]
    if len(matrices) == 1 and not anchors:
        table = matrix_table(mine[matrices[0]], source)
        table.notes.append(f"variable {matrices[0]}")
        return table
    shapes = [f"{name} ({array.shape[0]}x{array.shape[1]})" for name, array in variables.items()]
    raise InputError(
        f"{source} has no one clear set of positions among its variables: {listed(shapes) or 'none'}. "
        f'Name two vectors with {choice.setting} = {{x = "NAME", y = "NAME"}}, or save one N x 2 matrix.'
    )


def _vector_table(vectors: dict[str, np.ndarray], length: int, source: str) -> Table:
    limits.check_limit(source, length, limits.MAX_LINES, "rows")
    columns: dict[str, Column] = {name: vector for name, vector in vectors.items() if len(vector) == length}
    return Table(source, list(columns), list(columns.values()), range(1, length + 1), "element")
