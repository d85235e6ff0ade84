"""Irradiation of cells from their horizons, their normals and a cumulative sky."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from ..arrays import Array
from ..sky.dome import Sky
from . import reflection
from .horizons import Horizons
from .table import Table, bin_solid_angles_sr, scalar_table, vector_table

#: Rows of the annual tables. Five of them fill one vector register, and a sixth would cost double.
_DIRECT, _DIFFUSE, _VIEW, _OBSTACLES, _WITHOUT_TREES = range(5)


@dataclass(frozen=True)
class Light:
    """Irradiation of cells over the period, in kWh/m2.

    ``unshaded`` is the total on an open site, ``after_terrain`` with the far terrain alone, and
    ``after_buildings`` with everything but trees.
    """

    direct: Array
    diffuse: Array
    reflected: Array
    unshaded: Array
    after_terrain: Array
    after_buildings: Array

    @property
    def total(self) -> Array:
        return np.asarray(self.direct + self.diffuse + self.reflected)


@dataclass(frozen=True, eq=False)
class Lighting:
    """A sky and the rules by which it lights cells. Normals are (east, north, up), one a cell.

    Light from between a cell's solid horizon and its canopy horizon is multiplied by that
    month's `transmissivity`.
    """

    sky: Sky
    albedo: float = 0.0
    transmissivity: Array = field(default_factory=lambda: np.zeros(12, np.float32))
    shade_diffuse: bool = True

    def annual(self, horizons: Horizons, normals: Array) -> Light:
        """Irradiation over the whole period, by its parts and by the causes of shade."""
        ground, unshaded = self._ground(normals), self._annual.seen(normals)

        def parts(seen: Array) -> tuple[Array, Array, Array]:
            if not self.shade_diffuse:
                return seen[_DIRECT], unshaded[_DIFFUSE], ground
            obstacles = np.maximum(unshaded[_OBSTACLES] - seen[_OBSTACLES], 0)
            bounced = reflection.reflected(ground, unshaded[_VIEW], seen[_VIEW], obstacles)
            return seen[_DIRECT], seen[_DIFFUSE], bounced

        open_site = far = np.add.reduce(parts(unshaded))
        if horizons.terrain is not None:
            far = np.add.reduce(parts(self._annual.seen(normals, [horizons.terrain])))
        solid = [horizons.terrain, horizons.solid]
        if horizons.canopy is None:
            found = parts(self._annual.seen(normals, solid))
            return Light(*found, open_site, far, np.add.reduce(found))
        passed_table, stopped_table = self._annual_with_trees
        passed = passed_table.seen(normals, solid)
        direct, diffuse, reflected = parts(passed)
        without_trees = passed[_WITHOUT_TREES] + reflected + (0 if self.shade_diffuse else diffuse)
        above = parts(stopped_table.seen(normals, [*solid, horizons.canopy]))
        share = np.float32(self._month_shares @ self.transmissivity)
        return Light(
            direct + above[0],
            diffuse + above[1] if self.shade_diffuse else diffuse,
            share * reflected + (1 - share) * above[2],
            open_site,
            far,
            without_trees,
        )

    def monthly(self, horizons: Horizons, normals: Array, annual: Light | None = None) -> Array:
        """Total irradiation by month, shape (cells, 12). Pass `annual` if it is at hand."""
        if not self.shade_diffuse:
            return np.asarray(np.add.reduce(self.monthly_parts(horizons, normals, annual)))
        from_sky = self._through_trees(self._monthly_total, horizons, normals)
        if self.albedo > 0:
            from_sky += self._monthly_reflected(horizons, normals, annual)
        return from_sky.T

    def monthly_parts(
        self, horizons: Horizons, normals: Array, annual: Light | None = None
    ) -> tuple[Array, Array, Array]:
        """Direct, diffuse and reflected irradiation by month, each of shape (cells, 12)."""
        direct_table, diffuse_table = self._monthly_parts
        direct = self._through_trees(direct_table, horizons, normals)
        if self.shade_diffuse:
            diffuse = self._through_trees(diffuse_table, horizons, normals)
        else:
            diffuse = diffuse_table.seen(normals)
        return direct.T, diffuse.T, self._monthly_reflected(horizons, normals, annual).T

    def sun_hours(self, horizons: Horizons, normals: Array) -> Array:
        """Hours for which the sun is in view, whatever the weather; in part through crowns."""
        return np.asarray(self._through_trees(self._sun_hours, horizons, normals).sum(axis=0))

    def mean_secant(self, horizons: Horizons, normals: Array) -> Array:
        """How obliquely the sky's light arrives: the mean of 1 / cos(incidence), by energy."""
        passed = np.float32(self._month_shares @ self.transmissivity)
        facing, on_plane = (
            passed * table.seen(normals, [horizons.terrain, horizons.solid])[0]
            + (1 - passed) * table.seen(normals, list(vars(horizons).values()))[0]
            for table in self._facing_and_on_plane
        )
        return np.asarray(facing / np.maximum(on_plane, 1e-9))

    @cached_property
    def monthly_ghi_kwh_m2(self) -> Array:
        """Irradiation of the open horizontal plane, by month."""
        direct, diffuse = self._vectors
        return np.asarray((direct[:, 0, :, 2] + diffuse[:, 0, :, 2]).sum(axis=0))

    def _through_trees(self, monthly: Table, horizons: Horizons, normals: Array) -> Array:
        solid = monthly.seen(normals, [horizons.terrain, horizons.solid])
        if horizons.canopy is not None:
            clear = monthly.seen(normals, [horizons.terrain, horizons.solid, horizons.canopy])
            solid -= clear
            solid *= self.transmissivity[:, None]
            solid += clear
        return solid

    def _monthly_reflected(self, horizons: Horizons, normals: Array, annual: Light | None) -> Array:
        """Reflection is small, so the period's is shared out as the months' global light is."""
        annual = annual or self.annual(horizons, normals)
        return np.outer(self._month_shares, annual.reflected)

    def _ground(self, normals: Array) -> Array:
        reflected_kwh_m2 = self.albedo * self.monthly_ghi_kwh_m2.sum()
        return np.asarray(reflected_kwh_m2 * (1 - normals[:, 2]) / 2, np.float32)

    @cached_property
    def _month_shares(self) -> Array:
        return np.asarray(
            self.monthly_ghi_kwh_m2 / max(self.monthly_ghi_kwh_m2.sum(), 1e-9), np.float32
        )

    @cached_property
    def _vectors(self) -> tuple[Array, Array]:
        return vector_table(self.sky.direct), vector_table(self.sky.diffuse)

    @cached_property
    def _annual_vectors(self) -> Array:
        direct, diffuse = (vectors.sum(axis=2, keepdims=True) for vectors in self._vectors)
        obstacles = reflection.obstacle_sky(Table(direct + diffuse), self.albedo)
        return np.concatenate([direct, diffuse, _view_vectors(), vector_table(obstacles[None])], 2)

    @cached_property
    def _annual(self) -> Table:
        return Table(self._annual_vectors)

    @cached_property
    def _annual_with_trees(self) -> tuple[Table, Table]:
        """Of the light that passes through crowns, and of the light that they stop."""
        whole, shares = self._annual_vectors, np.asarray(self.transmissivity, np.float32)[None]
        passed = np.concatenate([shares @ vectors for vectors in self._vectors], axis=2)
        light, geometry = whole[:, :, :_VIEW], whole[:, :, _VIEW:]
        shaded = light[:, :, : 1 + self.shade_diffuse].sum(axis=2, keepdims=True)
        return (
            Table(np.concatenate([passed, geometry, shaded], axis=2)),
            Table(np.concatenate([light - passed, geometry], axis=2)),
        )

    @cached_property
    def _monthly_total(self) -> Table:
        return Table(self._vectors[0] + self._vectors[1])

    @cached_property
    def _monthly_parts(self) -> tuple[Table, Table]:
        return Table(self._vectors[0]), Table(self._vectors[1])

    @cached_property
    def _facing_and_on_plane(self) -> tuple[Table, Table]:
        whole = (self.sky.direct.sum(axis=0) + self.sky.diffuse.sum(axis=0))[None]
        return Table(scalar_table(whole), is_scalar=True), Table(vector_table(whole))

    @cached_property
    def _sun_hours(self) -> Table:
        return Table(scalar_table(self.sky.sun_hours), is_scalar=True)


@cache
def _view_vectors() -> Array:
    return vector_table(bin_solid_angles_sr()[None] / np.float32(np.pi))


def sky_view(horizons: Horizons, normals: Array, transmissivity: float = 0.0) -> Array:
    """The share of an even sky's light on the open horizontal that cells get, 0 to 1."""
    table = Table(_view_vectors())
    view = table.seen(normals, [horizons.terrain, horizons.solid])[0]
    if horizons.canopy is not None:
        clear = table.seen(normals, [horizons.terrain, horizons.solid, horizons.canopy])[0]
        view = clear + np.float32(transmissivity) * (view - clear)
    return np.asarray(np.minimum(view, 1))
