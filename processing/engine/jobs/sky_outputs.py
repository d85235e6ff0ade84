"""Files that several jobs make from a sky: matrices, hourly series and pictures."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..sky.dome import ISOTROPIC, Sky
from ..sky.fisheye import PIXELS, Fisheye
from ..sky.timeline import Timeline
from ..text import tr
from ..weather.folding import zone_text
from ..weather.sun import HOUR_S
from .job import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = {
    "PICTURE": (".png", ".jpg", ".jpeg", ".svg", ".pdf"),
    "SERIES": (".csv", ".txt"),
    "HORIZON": (".txt", ".csv"),
}


def check_formats(job: Job) -> None:
    """Refuse, before any work, a name that promises a format which its output cannot have."""
    for key, suffixes in _FORMATS.items():
        path = job.destination(key)
        if path is not None and path.suffix.lower() not in ("", *suffixes):
            raise InputError(
                tr("{key}: {path} is not in a format that can be written. Use: {formats}.").format(
                    key=key, path=path, formats=", ".join(suffixes)
                )
            )


def write_matrices(
    path: Path, fisheye: Fisheye, bands: Mapping[str, Array], unit: str, tags: Mapping[str, str]
) -> None:
    """A TIFF without a CRS, whose coordinates are pixels from the plane's normal."""
    import rasterio

    transform = rasterio.Affine(1, 0, -PIXELS / 2, 0, -1, PIXELS / 2)
    shape = {"width": PIXELS, "height": PIXELS, "count": len(bands), "dtype": "float32"}
    with rasterio.open(
        path, "w", driver="GTiff", transform=transform, compress="deflate", **shape
    ) as dataset:
        dataset.write(np.array(list(bands.values()), np.float32))
        dataset.descriptions, dataset.units = tuple(bands), (unit,) * len(bands)
        plane = {"TILT": f"{fisheye.tilt_deg:g}", "AZIMUTH": f"{fisheye.azimuth_deg:g}"}
        dataset.update_tags(**{**tags, **plane})


def hour_stamps(sky: Sky, timeline: Timeline) -> list[str]:
    """The middle of each hour in ISO 8601, on the weather's clock moved to the sky's time zone."""
    weather = sky.weather
    local_s = weather.centres_s[timeline.rows] + weather.utc_offset_h * HOUR_S
    zone = zone_text(weather.utc_offset_h + round((sky.longitude - weather.longitude) / 15))
    return [f"{time}{zone}" for time in np.rint(local_s).astype("datetime64[s]").astype(str)]


def write_series(stream: TextIO, stamps: list[str], columns: Mapping[str, Array]) -> None:
    """Add rows to a CSV, and its header if these are the first."""
    if not stream.tell():
        stream.write(",".join(["time", *columns]) + "\n")
    cells = [values.round(3).tolist() for values in columns.values()]
    stream.writelines(",".join(map(str, row)) + "\n" for row in zip(stamps, *cells, strict=True))


def describe_sky(sky: Sky) -> str:
    """One line on the weather, the period and the model, for a picture."""
    source = tr("Clear sky: an upper bound, not an expected value.")
    parts = (
        source if sky.is_clear_sky else sky.source[:60],
        f"{sky.period.start} – {sky.period.end}",
        tr("Isotropic") if sky.model == ISOTROPIC else tr("Perez all-weather"),
    )
    return "  ·  ".join(parts).encode(errors="replace").decode()


def picture_bytes(figure: Figure, suffix: str = ".png") -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=suffix.lower()[1:] or "png")
    return stream.getvalue()
