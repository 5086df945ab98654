"""The things to be covered: the cells of a field, or point targets. Either is an *element*.

Elements are packed 64 to a *tile*, which is one machine word. An element's *slot* is 64 x tile + bit.
"""

import dataclasses
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wsnsim.coverage.limits import MAX_ELEMENTS, require_at_most
from wsnsim.errors import InputError, suggest

TILE_SIDE = 8
TILE_BITS = 64
RULES = ("corners", "center")


@dataclass(frozen=True)
class Field:
    """A rectangle in metres; `origin` is its lower-left corner."""

    width: float
    height: float
    origin: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        if not (0 <= self.width < math.inf and 0 <= self.height < math.inf):
            raise InputError(f"A field of {self.width} x {self.height} m is not possible.")

    @classmethod
    def around(cls, points: np.ndarray) -> "Field":
        (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return cls(right - left, top - bottom, (left, bottom))

    @property
    def center(self) -> tuple[float, float]:
        return self.origin[0] + self.width / 2, self.origin[1] + self.height / 2


@dataclass(frozen=True)
class Cells:
    """Square cells, numbered row by row from the lower left. The field's edge may cut the last ones short.

    Under the rule "corners" a cell is sensed when all of it is in range; under "center", when its middle is.
    With a `coverage.area`, only some of the grid's cells are elements, and only those are numbered.
    """

    field: Field
    size: float = 1.0
    rule: str = "corners"
    kept: bytes | None = dataclasses.field(default=None, repr=False)  # a bit for each cell of the grid

    noun = "cell"

    def __post_init__(self) -> None:
        if not 0 < self.size < math.inf:
            raise InputError(f"coverage.cell must be above 0, not {self.size}.")
        if self.rule not in RULES:
            raise InputError(f"coverage.rule cannot be '{self.rule}'. {suggest(self.rule, RULES)}")
        count = max(1, self.field.width / self.size) * max(1, self.field.height / self.size)
        require_at_most(count, MAX_ELEMENTS, "cells", "Raise coverage.cell.")

    def _cells_along(self, length: float) -> int:
        return max(1, math.ceil(length / self.size - 1e-9))

    @property
    def columns(self) -> int:
        return self._cells_along(self.field.width)

    @property
    def rows(self) -> int:
        return self._cells_along(self.field.height)

    @property
    def total(self) -> int:
        """The cells of the whole grid."""
        return self.rows * self.columns

    @property
    def count(self) -> int:
        return self.total if self.kept is None else len(self.grid_places)

    @cached_property
    def grid_places(self) -> np.ndarray:
        """Each element's row x `columns` + column."""
        if self.kept is None:
            return np.arange(self.total)
        return np.flatnonzero(np.unpackbits(np.frombuffer(self.kept, np.uint8)))

    def only(self, chosen: np.ndarray) -> "Cells":
        """The same grid, with just the elements in the mask `chosen`."""
        return replace(self, kept=np.packbits(self.on_grid(chosen)).tobytes())

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """Values by element as (rows, columns), with 0 where a cell is no element."""
        if self.kept is None:
            return values.reshape(self.rows, self.columns)
        grid = np.zeros(self.total, values.dtype)
        grid[self.grid_places] = values
        return grid.reshape(self.rows, self.columns)

    def _of_elements(self, by_cell: np.ndarray) -> np.ndarray:
        return by_cell if self.kept is None else by_cell[self.grid_places]

    @property
    def tile_columns(self) -> int:
        return -(-self.columns // TILE_SIDE)

    @property
    def tile_count(self) -> int:
        return self.tile_columns * -(-self.rows // TILE_SIDE)

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Where the columns and the rows begin and end, measured from the field's origin."""
        return (
            np.append(np.arange(self.columns) * float(self.size), self.field.width),
            np.append(np.arange(self.rows) * float(self.size), self.field.height),
        )

    @cached_property
    def points(self) -> np.ndarray:
        """The middle of each cell, (count, 2)."""
        x, y = ((edges[:-1] + edges[1:]) / 2 for edges in self.edges)
        middles = np.column_stack([np.tile(x, self.rows), np.repeat(y, self.columns)])
        return self._of_elements(middles) + self.field.origin

    @cached_property
    def slots(self) -> np.ndarray:
        tile_row, bit_row = np.divmod(np.arange(self.rows), TILE_SIDE)
        tile_column, bit_column = np.divmod(np.arange(self.columns), TILE_SIDE)
        row_part = tile_row * self.tile_columns * TILE_BITS + bit_row * TILE_SIDE
        return self._of_elements(np.add.outer(row_part, tile_column * TILE_BITS + bit_column).ravel())

    def describe(self, element: int) -> str:
        x, y = self.points[element]
        return f"the cell at ({x:.10g}, {y:.10g})"


@dataclass(frozen=True, eq=False)
class Targets:
    """Point targets. `points` is (count, 2), or None when a table says who senses what."""

    count: int
    points: np.ndarray | None = None
    heights: np.ndarray | None = None  # where they count in sensing
    kept: np.ndarray | None = None  # with a `coverage.area`: a mask of the targets given that these are

    noun = "target"

    def __post_init__(self) -> None:
        if self.count < 1:
            raise InputError("There must be at least one target.")
        require_at_most(self.count, MAX_ELEMENTS, "targets", "Use fewer coverage.targets.")

    @property
    def total(self) -> int:
        """The targets given, also those that an area leaves out."""
        return self.count if self.kept is None else len(self.kept)

    def only(self, chosen: np.ndarray) -> "Targets":
        """Just those in the mask `chosen`."""
        kept = np.ones(self.count, bool) if self.kept is None else self.kept.copy()
        kept[kept.copy()] = chosen
        points, heights = (
            None if values is None else values[chosen] for values in (self.points, self.heights)
        )
        return Targets(int(chosen.sum()), points, heights, kept)

    @property
    def tile_count(self) -> int:
        return -(-self.count // TILE_BITS)

    @cached_property
    def slots(self) -> np.ndarray:
        return np.arange(self.count)

    def describe(self, element: int) -> str:
        """By its number among the targets given."""
        number = element if self.kept is None else np.flatnonzero(self.kept)[element]
        if self.points is None:
            return f"target {number}"
        x, y = self.points[element]
        return f"target {number} at ({x:.6g}, {y:.6g})"


Elements = Cells | Targets
