"""Our own skies for the weather that pvlib ships, built once for all tests."""

from functools import cache

from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.job import Job
from rooflux.processing.engine.jobs.weather_stage import weather_for
from rooflux.processing.engine.sky.cumulative import build_sky
from rooflux.processing.engine.sky.dome import PEREZ
from rooflux.processing.engine.sky.storage import save_sky
from rooflux.processing.engine.weather.period import Period

from .climates import GREENSBORO_TMY3


@cache
def weather_of(path=GREENSBORO_TMY3):
    return weather_for(Job("cumulativesky", {"WEATHER": str(path)}, {}), Feedback(), None)


@cache
def sky_of(path=GREENSBORO_TMY3, *, model=PEREZ, start=None, end=None, place=None):
    weather = weather_of(path)
    place = place or (weather.latitude, weather.longitude)
    return build_sky(weather, Period.parse(start, end), model, *place)


def sky_file(folder, **options):
    """A SKY file of `sky_of`."""
    save_sky(folder / "sky.npz", sky_of(**options))
    return folder / "sky.npz"
