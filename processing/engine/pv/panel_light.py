"""The light on modules: from the horizons of the roof under them, and of the next rack."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..roofs.light import RoofLight
from ..roofs.model import RoofCells
from ..shade.horizons import SECTOR_AZIMUTHS_DEG, Horizons, to_levels
from ..sky.bins import plane_normal
from .layout import Panels
from .system import EAST_WEST, System

#: Where a module is sampled, as shares of its width and of its rise. Each has its own height,
#: because a rack's shade changes only with that.
_ALONG, _UP = np.array([[3, 7, 1, 5], [1, 3, 5, 7]]) / 8


class PanelLight:
    """Lights the panels on the roofs of one tile."""

    def __init__(self, cells: RoofCells, light: RoofLight, cell_m: float) -> None:
        self._light, self._cell_m = light, cell_m
        self._corner = np.array([cells.col.min(), cells.row.min()])
        self._size = np.array([cells.col.max(), cells.row.max()]) - self._corner + 1
        on_plane = np.flatnonzero(cells.plane >= 0)
        keys = self._keys(cells.plane, np.column_stack([cells.col, cells.row]))[on_plane]
        order = np.argsort(keys, kind="stable")
        self._sorted_keys, self._sorted_cells = keys[order], on_plane[order]

    def on(self, panels: Panels, system: System, latitude: float) -> tuple[Array, Array]:
        """Irradiation by month, shape (panels, 12), and what shade adds to its mean secant."""
        lighting, samples = self._light.lighting, len(_UP)
        horizons = self._light.horizons.take(self._cells_under(panels).ravel())
        _add_row_shade(horizons, panels, system, latitude)
        normals = plane_normal(panels.tilt_deg, panels.azimuth_deg).astype(np.float32)
        monthly = lighting.monthly(horizons, normals.repeat(samples, axis=0))
        shaded = lighting.mean_secant(horizons.take(slice(samples // 2, None, samples)), normals)
        unshaded = lighting.mean_secant(Horizons.open_sky(len(normals)), normals)
        return monthly.reshape(-1, samples, 12).mean(axis=1, dtype=float), shaded - unshaded

    def _cells_under(self, panels: Panels) -> Array:
        """For each sample the cell under it, or else the next one in order on the same plane."""
        first, along, _, up = panels.corners.transpose(1, 0, 2)[:, :, None]
        places = first + _ALONG[:, None] * (along - first) + _UP[:, None] * (up - first)
        plane = panels.plane[:, None]
        keys = self._keys(plane, np.floor(places / self._cell_m).astype(np.int64))
        last = np.searchsorted(self._sorted_keys, (plane + 1) * self._size.prod()) - 1
        return self._sorted_cells[np.minimum(np.searchsorted(self._sorted_keys, keys), last)]

    def _keys(self, plane: Array, places: Array) -> Array:
        col, row = np.moveaxis(np.clip(places - self._corner, 0, self._size - 1), -1, 0)
        return np.asarray((plane.astype(np.int64) * self._size[1] + row) * self._size[0] + col)


def _add_row_shade(horizons: Horizons, panels: Panels, system: System, latitude: float) -> None:
    """Raise the samples' horizons to the top edge of the rack in front, taken as a long row."""
    is_pair = system.racks == EAST_WEST
    ahead = np.where(is_pair & (panels.row % 2 == 1), 1, -1)
    is_shaded = panels.is_racked & (panels.neighbours(0, ahead) >= 0)
    # Of two racks that face each other, the far one's top is a module's depth behind the gap.
    away_m = system.row_gap_m(latitude) + system.rack_depth_m * (_UP + is_pair)
    tangents = system.rack_rise_m * (1 - _UP) / away_m
    by_panel = horizons.solid.reshape(len(SECTOR_AZIMUTHS_DEG), -1, len(_UP))
    for azimuth_deg in np.unique(panels.azimuth_deg[is_shaded]):
        levels = to_levels(
            np.outer(np.cos(np.radians(SECTOR_AZIMUTHS_DEG - azimuth_deg)), tangents)
        )
        facing = is_shaded & (panels.azimuth_deg == azimuth_deg)
        by_panel[:, facing] = np.maximum(by_panel[:, facing], levels[:, None])
