"""The outline of a real site: polygons, perhaps with holes."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from wsnsim.compiled.stopwatch import off_the_clock
from wsnsim.coverage.limits import MAX_METRES
from wsnsim.errors import InputError

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

    Outline: TypeAlias = Polygon | MultiPolygon

SENSED: Literal["sensed"] = "sensed"


def checked_outline(given: Any) -> "Outline":
    """From rows of x, y, a shapely geometry or a GeoJSON geometry, all in metres."""
    with off_the_clock():
        import shapely
        from shapely.geometry import shape

    wanted = (
        f'coverage.area is "{SENSED}", three or more corners [x, y], or a shapely polygon, not {given!r:.60}.'
    )
    if isinstance(given, str):
        raise InputError(f"{wanted} To read a file, name it in a scenario.")
    try:
        is_geometry = isinstance(given, dict) or hasattr(given, "__geo_interface__")
        with np.errstate(invalid="ignore"):
            outline = shape(given) if is_geometry else shapely.Polygon(given)
    except (TypeError, ValueError, KeyError, AttributeError, shapely.errors.ShapelyError):
        raise InputError(wanted) from None
    if not isinstance(outline, shapely.Polygon | shapely.MultiPolygon) or outline.is_empty:
        raise InputError(wanted)
    if not (np.abs(shapely.get_coordinates(outline)) <= MAX_METRES).all():
        raise InputError(
            f"The corners of coverage.area must be numbers within {MAX_METRES:g} m of the origin."
        )
    if not outline.is_valid:
        raise InputError(
            f"coverage.area is no valid polygon: {shapely.is_valid_reason(outline)}. List its corners in "
            "order around it, so that no edges cross."
        )
    shapely.prepare(outline)
    return outline


def lie_within(outline: "Outline", points: np.ndarray) -> np.ndarray:
    """A mask of the rows of x, y that are inside it or on its edge."""
    import shapely

    return shapely.intersects_xy(outline, points[:, 0], points[:, 1])


def corners_of(outline: "Outline") -> np.ndarray:
    """The lower left and the upper right of the box around it."""
    return np.reshape(outline.bounds, (2, 2))


def rings_of(outline: "Outline") -> list[np.ndarray]:
    """Closed rows of x, y: outer edges counter-clockwise, and those of holes clockwise."""
    import shapely
    from shapely.geometry.polygon import orient

    parts = [orient(part) for part in shapely.get_parts(outline)]
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
