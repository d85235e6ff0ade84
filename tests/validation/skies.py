"""The cumulative sky on open planes, and the sun's disc in the fisheye."""

import numpy as np
import pandas as pd
import pvlib

from rooflux.processing.api import run
from rooflux.processing.engine.sky.fisheye import Fisheye
from support import radiance
from support.climates import greensboro, piedmont
from support.data import shared

from .form import Comparison, Row

TITLE = "The sky"
ORDER = 20

_PLANES = [(0, 180), *((tilt, azimuth) for tilt in (35, 90) for azimuth in (180, 0, 90, 270))]
_WALLS = {"north": 0, "east": 90, "south": 180, "west": 270}
_HOLZKIRCHEN = {"exp1_aug-sep": ("08-21", "09-30"), "exp2_apr-may": ("04-10", "05-18")}
_HOLZKIRCHEN_PLACE, _HOLZKIRCHEN_ROWS_PER_HOUR = [47.874, 11.728], 6
_ALTITUDES_DEG = np.arange(0.5, 90.1, 0.5)


def _open_planes(weather, planes, folder, **options):
    sky = run("cumulativesky", WEATHER=weather, SKY=folder / "sky.npz", **options)["SKY"]
    albedo = options.get("ALBEDO", 0)
    return [
        run("cumulativesky", WEATHER=sky, TILT=tilt, AZIMUTH=azimuth, ALBEDO=albedo)["GLOBAL"]
        for tilt, azimuth in planes
    ]


def _by_pvlib(hours, place, planes, model, albedo=0.0):
    sun = pvlib.solarposition.get_solarposition(hours.index, *place)
    extra = pvlib.irradiance.get_extra_radiation(hours.index)
    light = sun.apparent_zenith, sun.azimuth, hours.dni, hours.ghi, hours.dhi, extra
    return [
        pvlib.irradiance.get_total_irradiance(
            *plane, *light, albedo=albedo, model=model
        ).poa_global.sum()
        / 1000
        for plane in planes
    ]


def _name(tilt, azimuth):
    return f"Tilt {tilt}°, azimuth {azimuth}°" if tilt else "Horizontal"


def _perez_rows(climate, folder):
    normals = radiance.normal(*np.transpose(_PLANES)).repeat(4, axis=0)
    traced = radiance.trace(climate.sky(), 0 * normals, normals, rays=2**15).reshape(-1, 4)
    others = _by_pvlib(climate.hours, (climate.latitude, climate.longitude), _PLANES, "perez")
    found = zip(_PLANES, traced, _open_planes(climate.path, _PLANES, folder), others, strict=True)
    return [
        Row(
            _name(*plane),
            truth.mean(),
            ours,
            3 if plane == (90, 0) else 1,
            beside={"pvlib, Perez 1990": other},
        )
        for plane, truth, ours, other in found
    ]


def _isotropic_rows(folder):
    climate = piedmont()
    truth = _by_pvlib(climate.hours, (climate.latitude, climate.longitude), _PLANES, "isotropic")
    ours = _open_planes(climate.path, _PLANES, folder, SKY_MODEL=1)
    return [Row(_name(*plane), *pair, 1) for plane, *pair in zip(_PLANES, truth, ours, strict=True)]


def _holzkirchen_rows(folder):
    rows, walls = [], [(90, azimuth) for azimuth in _WALLS.values()]
    for name, (start, end) in _HOLZKIRCHEN.items():
        path = shared(f"weather/holzkirchen_vertical_{name}.csv")
        table = pd.read_csv(path, index_col=0)
        table = table[(table.index.str[5:10] >= start) & (table.index.str[5:10] <= end)]
        assert table.notna().all(axis=None)
        table.index = pd.to_datetime(table.index).tz_localize("Etc/GMT-1")
        middles = table.shift(freq="-5min")
        zenith = pvlib.solarposition.get_solarposition(middles.index, *_HOLZKIRCHEN_PLACE).zenith
        table["dni"] = pvlib.irradiance.dni(middles.ghi, middles.dhi, zenith).fillna(0).to_numpy()
        # A record that has the direct normal too is taken as it is.
        table[["ghi", "dhi", "dni"]].to_csv(folder / "raw.csv", index_label="time")
        options = {"LOCATION": _HOLZKIRCHEN_PLACE[::-1], "START": start, "END": end, "ALBEDO": 0.23}
        raw = table.shift(freq="-5min"), _HOLZKIRCHEN_PLACE, walls, "perez", options["ALBEDO"]
        others = {
            "Isotropic sky": _open_planes(path, walls, folder, **options, SKY_MODEL=1),
            "Diffuse as recorded": _open_planes(folder / "raw.csv", walls, folder, **options),
            "pvlib, Perez 1990": np.divide(_by_pvlib(*raw), _HOLZKIRCHEN_ROWS_PER_HOUR),
        }
        ours = _open_planes(path, walls, folder, **options)
        for index, wall in enumerate(_WALLS):
            measured = table[f"{wall}90"].sum() / _HOLZKIRCHEN_ROWS_PER_HOUR / 1000
            beside = {model: values[index] for model, values in others.items()}
            rows.append(
                Row(f"{start} to {end}, {wall} wall", measured, ours[index], 8, beside=beside)
            )
    return rows


def _disc_errors_pct(tilt, **options):
    """At each altitude, the worst error over five azimuths of the sun; NaN behind the plane."""
    fisheye, errors = Fisheye(tilt, 180), np.full((len(_ALTITUDES_DEG), 5), np.nan)
    suns = radiance.normal(90 - _ALTITUDES_DEG[:, None], [111, 143, 180, 197, 226])
    cosines = suns @ radiance.normal(tilt, 180)
    for at in zip(*np.nonzero(cosines > 1e-9), strict=True):
        total = fisheye.of_suns(suns[at][None], np.ones(1), **options).sum()
        errors[at] = 100 * abs(total / cosines[at] - 1)
    return np.fmax.reduce(errors, axis=1)


_METHODS = {
    "Whole pixels": {"parts": 1, "conserve": False},
    "Fractional coverage": {"conserve": False},
}
_DISC_PLANES = {"Horizontal": 0, "Inclined 35°": 35, "Vertical": 90}


def _disc_rows(folder):
    def worst(tilt, **options):
        return float(np.nanmax(_disc_errors_pct(tilt, **options)))

    return [
        Row(
            f"{name}, worst error", 0, worst(tilt), 0.1, "%", in_percent=False,
            beside={method: worst(tilt, **options) for method, options in _METHODS.items()},
        )
        for name, tilt in _DISC_PLANES.items()
    ]  # fmt: skip


def _plot_disc(figure, rows, folder):
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (name, tilt) in zip(panels, _DISC_PLANES.items(), strict=True):
        for method, options in {**_METHODS, "Rooflux: also renormalised": {}}.items():
            axes.plot(_ALTITUDES_DEG, _disc_errors_pct(tilt, **options), lw=1.2, label=method)
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set(
            title=name, xlabel="Sun's altitude (°)", xticks=[0, 30, 60, 90], ylim=(-0.02, 2000)
        )
    panels[0].set_ylabel("Error of the matrix's sum (%)")
    panels[0].set_yticks([0, 0.1, 1, 10, 100, 1000], ["0", "0.1", "1", "10", "100", "1000"])
    panels[1].legend(loc="upper right", fontsize=9, frameon=False)


COMPARISONS = [
    Comparison(
        "Open planes at 45° N",
        "Radiance",
        "`cumulativesky` with `ALBEDO` 0 for a PVGIS typical year, against the Perez all-weather "
        "sky of Radiance's `gendaymtx`. pvlib's figures come from Perez's simpler model of 1990.",
        lambda folder: _perez_rows(piedmont(), folder),
    ),
    Comparison(
        "Open planes at Greensboro",
        "Radiance",
        "The same for the TMY3 file that pvlib ships, at 36° N.",
        lambda folder: _perez_rows(greensboro(), folder),
    ),
    Comparison(
        "Open planes under an isotropic sky",
        "pvlib",
        "The year at 45° N with `SKY_MODEL` 1, against pvlib's isotropic model, hour by hour.",
        _isotropic_rows,
    ),
    Comparison(
        "Four walls at Holzkirchen",
        "Measurements",
        "Pyranometers on vertical planes at 47.9° N (IEA EBC Annex 58), summed over the whole days "
        "of two experiments. `cumulativesky` reads the 10-minute global and diffuse record of the "
        "same files, with `ALBEDO` 0.23. The files' columns and years were inferred. Under thick "
        "cloud their diffuse is only 92 % of global, so the reader scales it up. That check was "
        "prompted by this record, and its factor comes from those two columns alone. With the "
        "diffuse as recorded, the all-weather sky takes dull hours for hazy ones and misses the "
        "limit. pvlib's column also has it as recorded.",
        _holzkirchen_rows,
    ),
    Comparison(
        "Energy in the sun's disc",
        "Closed form",
        "The direct fisheye matrix of one sun must sum to the direct normal irradiance times the "
        "cosine of incidence. The sun stands at every half degree from 0.5° to 90°, at five "
        "azimuths. Beside it is the disc of even radiance without renormalisation, with whole "
        "pixels and with fractional coverage.",
        _disc_rows,
        _plot_disc,
    ),
]
