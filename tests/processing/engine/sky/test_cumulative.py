from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest

from rooflux.processing.engine.sky.bins import angles_deg, bin_directions, by_month, cosines
from rooflux.processing.engine.sky.cumulative import build_sky
from rooflux.processing.engine.sky.disc import SunPlaces
from rooflux.processing.engine.sky.dome import ISOTROPIC, PEREZ
from rooflux.processing.engine.sky.perez import coefficients, relative_radiance
from rooflux.processing.engine.sky.series import HourlySky
from rooflux.processing.engine.weather.period import Period
from rooflux.processing.engine.weather.year import DAYS_IN_MONTH, Skies, monthly_kwh_m2
from support.climates import greensboro
from support.data import shared
from support.radiance import normal
from support.skies import sky_of, weather_of


def on_plane(sky, tilt=0, azimuth=180):
    return by_month(sky.direct + sky.diffuse, cosines(normal(tilt, azimuth)))


def assert_physical(sky):
    for bins in (sky.direct, sky.diffuse, sky.sun_hours):
        assert np.isfinite(bins).all()
        assert bins.min() >= 0


@pytest.mark.parametrize("model", [PEREZ, ISOTROPIC])
def test_the_open_horizontal_gets_the_files_global_in_every_month(model):
    hours = greensboro().hours
    expected = hours.ghi.groupby(hours.index.month).sum() / 1000
    assert on_plane(sky_of(model=model)) == pytest.approx(expected.to_numpy(), rel=1e-3)


def test_open_planes_at_45_north_match_a_separate_radiance_run():
    sky = sky_of(shared("weather/pvgis53_tmy_45N8E.csv"))
    traced = {
        (0, 180): 1436, (35, 180): 1722, (35, 0): 819, (35, 90): 1279, (35, 270): 1318,
        (90, 180): 1118, (90, 90): 721, (90, 270): 762, (90, 0): 249,
    }  # fmt: skip
    assert {plane: on_plane(sky, *plane).sum() for plane in traced} == pytest.approx(
        traced, rel=0.01
    )


def test_twelve_months_add_up_to_the_year():
    months = [
        sky_of(start=f"{month}-01", end=f"{month}-{days}")
        for month, days in enumerate(DAYS_IN_MONTH, start=1)
    ]
    for plane in ((0, 0), (35, 180), (90, 70)):
        total = sum(on_plane(month, *plane) for month in months)
        assert total == pytest.approx(on_plane(sky_of(), *plane), rel=1e-5)


def test_a_period_over_the_new_year_and_the_rest_make_the_year():
    winter, rest = sky_of(start="11-20", end="02-10"), sky_of(start="02-11", end="11-19")
    assert winter.days.tolist() == [31, 10, 0, 0, 0, 0, 0, 0, 0, 0, 11, 31]
    total = on_plane(winter, 60) + on_plane(rest, 60)
    assert total == pytest.approx(on_plane(sky_of(), 60), rel=1e-5)


def test_the_sun_is_up_for_as_long_as_pvlib_says():
    times = pd.date_range("2019-01-01", "2020-01-01", freq="7min", tz="UTC")
    sun = pvlib.solarposition.ephemeris(times, greensboro().latitude, greensboro().longitude)
    expected = 8760 * (sun.apparent_elevation > 0).mean()
    assert sky_of().sun_hours.sum() == pytest.approx(expected, rel=1e-3)


def test_an_averaged_year_gives_the_mean_of_the_skies_behind_it():
    clear, place, march = weather_of(), (36.1, -79.95), Period.parse("03-01", "03-31")
    dull = replace(clear, dni=0 * clear.dni, dhi=clear.ghi / 3, ghi=clear.ghi / 3)
    means = {key: (vars(clear)[key] + vars(dull)[key]) / 2 for key in ("ghi", "dni", "dhi")}
    shares = np.outer([0.5, 0, 0.5], np.ones(8760))
    skies = Skies(
        shares, *(np.array([vars(y)[k] for y in (dull, dull, clear)]) for k in ("dni", "dhi"))
    )
    years = (clear, dull, replace(clear, **means, skies=skies), replace(clear, **means))
    first, second, mixed, smeared = (
        by_month(build_sky(year, march, PEREZ, *place).diffuse, cosines(normal(90, 180))).sum()
        for year in years
    )
    assert mixed == pytest.approx((first + second) / 2, rel=2e-3)
    assert smeared != pytest.approx(mixed, rel=0.02)


@pytest.mark.parametrize("altitude", [0.5, 1, 2, 4, 20, 47.7, 80, 89, 89.75])
def test_a_disc_on_the_bins_keeps_the_beam_on_planes_that_see_all_of_it(altitude):
    bins = SunPlaces(np.array([359.8]), np.array([altitude])).spread(np.ones(1), np.zeros(1, int))
    sun = normal(90 - altitude, 359.8)
    for facing in [normal(0, 0), normal(35, 10), *([normal(90, 340)] if altitude < 85 else [])]:
        assert by_month(bins, cosines(facing))[0] == pytest.approx(sun @ facing, rel=1e-3)
    reach = np.degrees(np.arccos(bin_directions()[bins[0] > 0] @ sun)).max()
    assert 2.5 < reach < 4  # its radius, plus up to a bin and a half


def test_the_perez_sky_follows_its_equation():
    sun = normal(50, 130)
    terms = coefficients(*np.array([[800.0], [120.0], [1366.0], [40.0]]))
    azimuths, altitudes = np.arange(0, 360, 7.0), np.arange(1, 90, 3.0)
    ours = relative_radiance(terms, sun[None, None], azimuths, altitudes)[0]
    a, b, c, d, e = terms[:, 0]
    seen = normal(90 - altitudes[:, None], azimuths)
    gamma = np.arccos(np.clip(seen @ sun, -1, 1))
    exact = (1 + a * np.exp(b / seen[..., 2])) * (
        1 + c * np.exp(d * gamma) + e * np.cos(gamma) ** 2
    )
    assert ours == pytest.approx(exact, rel=5e-3)


def test_any_weather_gives_a_finite_perez_sky():
    dni, dhi, altitude = np.random.default_rng(1).uniform((0, 1e-3, 0), (1200, 700, 90), (800, 3)).T
    dni[::3], altitude[::5], dhi[::7] = 0, 0.5, 1e-6
    terms = coefficients(dni, dhi, np.full(800, 1366.0), altitude)
    suns = normal(90 - altitude, 180)[:, None]
    radiance = relative_radiance(terms, suns, np.arange(0, 360, 10.0), np.arange(1, 90, 4.0))
    assert np.isfinite(radiance).all()
    assert radiance.min() >= 0


@pytest.mark.parametrize("model", [PEREZ, ISOTROPIC])
def test_an_hourly_series_sums_to_the_sky_for_any_shade(model):
    sky = sky_of(model=model)
    hourly = HourlySky.behind(sky)
    response = cosines(normal(40, 230)) * np.random.default_rng(2).random((360, 180))
    for series, bins in ((hourly.direct, sky.direct), (hourly.diffuse, sky.diffuse)):
        assert monthly_kwh_m2(series(response)) == pytest.approx(by_month(bins, response), rel=1e-4)


def test_the_hourly_beam_on_an_east_wall_follows_pvlib():
    climate = greensboro()
    sun = pvlib.solarposition.ephemeris(climate.hours.index, climate.latitude, climate.longitude)
    expected = pvlib.irradiance.beam_component(
        90, 90, sun.apparent_zenith, sun.azimuth, climate.hours.dni
    )
    ours = HourlySky.behind(sky_of()).direct(cosines(normal(90, 90)))
    assert np.corrcoef(ours, expected)[0, 1] > 0.998


def test_weights_scale_hours_without_reshaping_them():
    weather = weather_of()
    weights = np.random.default_rng(3).random(8760)
    place = weather.latitude, weather.longitude
    weighted = build_sky(weather, Period(), PEREZ, *place, weights=weights)
    hourly, response = HourlySky.behind(sky_of()), cosines(normal(50, 100))
    series = hourly.direct(response) + hourly.diffuse(response)
    assert on_plane(weighted, 50, 100) == pytest.approx(monthly_kwh_m2(series * weights), rel=1e-4)


def test_weather_from_another_longitude_keeps_its_solar_time():
    moved = sky_of(place=(weather_of().latitude, 100.0))
    for azimuth in (90, 270):
        expected = on_plane(sky_of(), 90, azimuth).sum()
        assert on_plane(moved, 90, azimuth).sum() == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("latitude", [-90, -34, 0, 52, 78])
def test_weather_from_another_latitude_keeps_its_totals_without_a_wild_beam(latitude):
    sky, weather = sky_of(model=ISOTROPIC, place=(latitude, 10.0)), weather_of()
    assert_physical(sky)
    assert on_plane(sky) == pytest.approx(monthly_kwh_m2(weather.ghi), rel=1e-3)
    dni = HourlySky.behind(sky).timeline.dni
    assert dni.max() < 1300
    assert (dni.mean(axis=1) <= 1.3001 * weather.dni).all()


def test_barrow_has_a_midnight_sun_and_a_polar_night():
    sky = sky_of(shared("weather/barrow_tmy3.csv"))
    assert_physical(sky)
    assert on_plane(sky).sum() == pytest.approx(713.4, rel=1e-3)
    assert sky.sun_hours[5].sum() == pytest.approx(30 * 24, rel=1e-4)
    assert sky.direct[5, 0].sum() > 0
    assert not sky.direct[11].any()


@pytest.mark.parametrize(("latitude", "highest_sun"), [(66.55, 0.5), (70, -3.4), (85, -18.4)])
def test_diffuse_light_under_a_grazing_or_absent_sun_is_kept(latitude, highest_sun):
    dim = np.full(8760, 8.0)
    weather = replace(weather_of(), latitude=latitude, ghi=dim + 1, dhi=dim, dni=dim * 10)
    sky = build_sky(weather, Period.parse("12-21", "12-21"), PEREZ, latitude, weather.longitude)
    hourly = HourlySky.behind(sky)
    assert hourly.timeline.altitude_deg.max() == pytest.approx(highest_sun, abs=0.1)
    assert_physical(sky)
    assert on_plane(sky).sum() == pytest.approx(24 * 9 / 1000, rel=1e-3)
    assert 0 <= hourly.diffuse(cosines(normal(90, 180))).min() <= 9


def test_the_sun_stands_in_the_north_south_of_the_equator():
    sky = sky_of(model=ISOTROPIC, place=(-34, 10.0))
    azimuth, _ = angles_deg(np.einsum("mab,abi->i", sky.sun_hours, bin_directions()))
    assert min(azimuth, 360 - azimuth) < 1
