"""A year as our own CSV, which `reading` reads back."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from .folding import zone_text
from .formats.published import PREPARED_MARK, PREPARED_VERSION, SKY_COLUMNS, TERRAIN_SHADE_MARK
from .year import HOURS_PER_YEAR, REFERENCE_YEAR, WeatherYear


def write_year(path: Path, year: WeatherYear) -> None:
    """Lines that begin with # state the site and the clock. They are data, so not translated."""
    columns = {
        name: values
        for name in ("ghi", "dni", "dhi", "temp_air", "wind_speed")
        if (values := getattr(year, name)) is not None
    }
    if (skies := year.skies) is not None:
        columns |= dict(zip(SKY_COLUMNS, [*skies.share, *skies.dni, *skies.dhi], strict=True))
    # Without separators and quotes, a file's name stays one cell of text in a spreadsheet.
    source = re.sub(r'[\s,;|"]+', " ", year.source)
    title = [
        f"{PREPARED_MARK} {PREPARED_VERSION}",
        f"Source: {source}",
        f"Latitude: {year.latitude:.5f}",
        f"Longitude: {year.longitude:.5f}",
        f"Elevation (m): {year.elevation_m:.1f}",
        f"UTC offset (h): {year.utc_offset_h + 0.0:g}",
        f"Sun lag (min): {year.centre_offset_h * 60:.3f}",
        *([TERRAIN_SHADE_MARK] if year.has_terrain_shade else []),
        "Each row is the mean of the hour that begins at its stamp plus the lag",
        "Units: W/m2 for radiation; degrees Celsius; m/s",
    ]
    stamps = np.datetime64(f"{REFERENCE_YEAR}-01-01T00:00") + 60 * np.arange(HOURS_PER_YEAR)
    zone = zone_text(year.utc_offset_h)
    cells = ",".join("{:.4f}" if name.endswith("share") else "{:.2f}" for name in columns)
    rows = zip(stamps.astype(str), np.column_stack([*columns.values()]).tolist(), strict=True)
    lines = [
        *(f"# {line}" for line in title),
        ",".join(["time", *columns]),
        *(f"{stamp}{zone},{cells.format(*values)}" for stamp, values in rows),
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")
