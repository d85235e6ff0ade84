"""Irradiation traced by Radiance, with nothing of ours in it.

Coordinates are true metres east, north and up. `hours` is a table as `support.climates` reads it.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pyradiance

#: The sky map has bins of one degree: (azimuth, altitude).
_SHAPE = (360, 90)
_SOLID_ANGLES_SR = np.diff(np.sin(np.radians(np.arange(91)))) * np.radians(1)
_SUNS_PER_HOUR = 12
#: Reinhart's subdivision of the 145 Tregenza patches, and the patches in each of their bands.
_SUBDIVISION = 3
_TREGENZA_BANDS = (30, 30, 24, 24, 18, 12, 6)
_GROUND_RADIUS_M = 5000

_DIRECTIONS = "azimuth = mod(atan2(Dx, Dy) / DEGREE, 360); altitude = Asin(Dz) / DEGREE; same(v)=v;"
_SKY = """void brightdata map 5 same sky.dat sky.cal azimuth altitude 0 0
map glow shine 0 0 4 1 1 1 0
shine source sky 0 0 4 0 0 1 180
"""


def cumulative_sky(hours, latitude, longitude, *, model="perez", parts=("direct", "diffuse")):
    """Radiance summed over `hours`, in kWh/m2/sr by degree of azimuth and altitude.

    The "perez" diffuse sky is gendaymtx's; the other `model` is "uniform". The sun is pvlib's.
    """
    sky = np.zeros(_SHAPE)
    if "direct" in parts:
        sky += _suns(hours, latitude, longitude)
    if "diffuse" in parts and model == "perez":
        sky += _perez(hours, latitude, longitude)
    elif "diffuse" in parts:
        sky += hours.dhi.sum() / 1000 / np.pi
    return sky


def trace(sky, points, normals, surfaces=(), *, bounces=0, ground_albedo=0.0, rays=4096):
    """Irradiation in kWh/m2 of sensors.

    `surfaces` are pairs of a flat polygon's corners, shape (n, 3), and its albedo. Level ground
    lies at height 0. Sensors are lifted 5 mm along their normals.
    """
    normals = np.broadcast_to(normals, np.shape(points))
    sensors = np.column_stack([points + 0.005 * normals, normals]).astype(float)
    ground = _GROUND_RADIUS_M * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    # Without a bounce the ground changes nothing, and it makes the octree slow.
    surfaces = [*surfaces, (ground, ground_albedo)] if bounces else surfaces
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wrapped = np.vstack([sky[-1:], sky, sky[:1]])
        values = " ".join(f"{value:.5g}" for value in wrapped.ravel())
        (folder / "sky.dat").write_text(f"2\n-0.5 360.5 362\n0.5 89.5 90\n{values}\n")
        (folder / "sky.cal").write_text(_DIRECTIONS)
        scene = _SKY + "".join(_polygon(index, *each) for index, each in enumerate(surfaces))
        (folder / "scene.oct").write_bytes(_run("oconv -f -", scene.encode(), folder))
        options = f"-I -h -fdd -u- -aa 0 -as 0 -ab {bounces + 1} -ad {rays} -lw {0.02 / rays}"
        traced = _run(f"rtrace {options} scene.oct", sensors.tobytes(), folder)
    return np.frombuffer(traced).reshape(-1, 3)[:, 1].copy()


def normal(tilt_deg, azimuth_deg):
    tilt, azimuth = np.radians(np.broadcast_arrays(tilt_deg, azimuth_deg))
    parts = np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)
    return np.stack(parts, axis=-1)


def _suns(hours, latitude, longitude):
    """Each hour's beam from twelve suns, scaled by day to the file's global minus diffuse."""
    minutes = (np.arange(_SUNS_PER_HOUR) + 0.5) * 60 / _SUNS_PER_HOUR - 30
    day = np.arange(len(hours)) // 24
    wanted = np.bincount(day, (hours.ghi - hours.dhi).clip(lower=0))
    sunny = hours.dni.to_numpy() > 0
    day, hours = day[sunny].repeat(_SUNS_PER_HOUR), hours[sunny]
    times = hours.index.repeat(_SUNS_PER_HOUR) + pd.to_timedelta(np.tile(minutes, len(hours)), "m")
    sun = pvlib.solarposition.ephemeris(times, latitude, longitude)
    altitude = sun.apparent_elevation.to_numpy()
    beam = hours.dni.to_numpy().repeat(_SUNS_PER_HOUR) * (altitude > 0)
    horizontal = np.bincount(day, beam * np.sin(np.radians(altitude)), len(wanted))
    beam = beam * (wanted / np.maximum(horizontal, 1e-9))[day] / 1000
    energy = np.histogram2d(sun.azimuth, altitude, _SHAPE, [[0, 360], [0, 90]], weights=beam)[0]
    return energy / _SOLID_ANGLES_SR


def _perez(hours, latitude, longitude):
    hours = hours[hours.dhi > 0]
    # Local mean time on the zero meridian, so that no sign or zone convention can go wrong.
    local = hours.index.tz_convert("UTC") + pd.Timedelta(hours=longitude / 15)
    day = np.where((local.month == 2) & (local.day == 29), 28, local.day)
    clock = local.hour + local.minute / 60 + local.second / 3600
    rows = zip(local.month, day, clock, hours.dni.clip(lower=0), hours.dhi, strict=True)
    tape = (
        f"place site\nlatitude {latitude}\nlongitude 0\ntime_zone 0\nsite_elevation 0\n"
        "weather_data_file_units 1\n"
    ) + "".join("{} {} {:.3f} {:.1f} {:.1f}\n".format(*row) for row in rows)
    command = f"gendaymtx -h -od -A -s -O1 -c 1 1 1 -g 0 0 0 -m {_SUBDIVISION}"
    patches = np.frombuffer(_run(command, tape.encode())).reshape(-1, 3)[1:, 1]
    counts = np.append(np.repeat(_TREGENZA_BANDS, _SUBDIVISION) * _SUBDIVISION, 1)
    band = ((np.arange(90) + 0.5) / (90 / (len(counts) - 0.5))).astype(int)
    along = np.rint((np.arange(360)[:, None] + 0.5) / 360 * counts[band]).astype(int) % counts[band]
    return patches[(np.cumsum(counts) - counts)[band] + along] * len(hours) / 1000


def _polygon(index, corners, albedo):
    numbers = " ".join(f"{value:.6f}" for value in np.ravel(corners))
    return (
        f"void plastic m{index} 0 0 5 {albedo} {albedo} {albedo} 0 0\n"
        f"m{index} polygon p{index} 0 0 {np.size(corners)} {numbers}\n"
    )


def _run(command, given, folder=None):
    program, *arguments = command.split()
    binaries = Path(pyradiance.BINPATH)
    environment = {**os.environ, "RAYPATH": f".{os.pathsep}{binaries.parent / 'lib'}"}
    finished = subprocess.run(
        [binaries / program, *arguments],
        input=given,
        capture_output=True,
        cwd=folder,
        env=environment,
    )
    assert finished.returncode == 0, finished.stderr.decode()
    return finished.stdout
