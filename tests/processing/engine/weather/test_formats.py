"""Published layouts, written here from Greensboro's year as their publishers describe them."""

import json
import zipfile

import numpy as np
import pandas as pd
import pvlib
import pytest

from rooflux.processing import api
from rooflux.processing.engine.errors import InputError
from rooflux.processing.engine.sky.cumulative import build_sky
from rooflux.processing.engine.weather.period import Period
from support.climates import GREENSBORO_TMY3
from support.loggers import SITE, hours, read

HOUR = pd.Timedelta(hours=1)
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def lines(template, frame=None, shift_h=0.0):
    frame = hours() if frame is None else frame
    frame = frame.set_axis(frame.index + shift_h * HOUR)
    return [
        template.format(t=row.Index, r=row, h=row.Index.hour + 1, beam=row.ghi - row.dhi)
        for row in frame.itertuples()
    ]


def epw(place="Greensboro", year="{t.year}", minutes=(60,), frame=None):
    rows = (
        lines(
            f"{year},{{t.month}},{{t.day}},{{h}},{minute},?9?9,{{r.temp_air}},8,60,101325,9999,"
            "9999,9999,{r.ghi},{r.dni},{r.dhi},999999,999999,999999,9999,180,999" + ",0" * 13,
            frame,
        )
        for minute in minutes
    )
    return [
        f"LOCATION,{place},NC,USA,TMY3,723170,36.10,-79.95,-5.0,273.0",
        "DESIGN CONDITIONS,0",
        'COMMENTS 1,"An opened quotation',
        f"DATA PERIODS,1,{len(minutes)},Data,Sunday, 1/ 1,12/31",
        *(row for hour in zip(*rows, strict=True) for row in hour),
    ]


def nasa(header, rows, unit):
    return [
        "-BEGIN HEADER-",
        "NASA/POWER CERES/MERRA2 Native Resolution Data ",
        "Dates (month/day/year): 01/01/2021 through 12/31/2021 in LST",
        "Location: Latitude  36.1   Longitude -79.95 ",
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 250.1 meters",
        f"ALLSKY_SFC_SW_DWN     CERES All Sky Surface Shortwave Downward Irradiance ({unit})",
        "-END HEADER-",
        header,
        *rows,
    ]


def nasa_json():
    series = dict(zip(lines("{t:%Y%m%d%H}"), hours().ghi, strict=True))
    document = {
        "geometry": {"type": "Point", "coordinates": [-79.95, 36.1, 250.1]},
        "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": series}},
        "header": {"time_standard": "LST"},
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}},
    }
    return [json.dumps(document)]


PVGIS_TITLE = ["Latitude (decimal degrees):\t36.100", "Longitude (decimal degrees):\t-79.950"]
HOURLY = {
    "EPW": epw,
    "EPW with a comma in its place": lambda: epw("Greensboro, Piedmont Triad"),
    "EPW without years": lambda: epw(year="1"),
    "EPW of half hours": lambda: epw(minutes=(30, 60)),
    "EPW through a spreadsheet": lambda: [
        (row.replace('"', "") + "," * (40 - row.count(","))).replace(",", ";").replace(".", ",")
        for row in epw()
    ],
    "TMY3": lambda: GREENSBORO_TMY3.read_text().splitlines(),
    "TMY3 through a spreadsheet": lambda: (
        GREENSBORO_TMY3.read_text().replace(",", ";").replace(".", ",").splitlines()
    ),
    "PVGIS series with components": lambda: [
        *PVGIS_TITLE,
        "Slope: 0 deg. ",
        "Azimuth: 0 deg. ",
        "time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int",
        *lines("{t:%Y%m%d:%H%M},{beam},{r.dhi},0.0,9.0,{r.temp_air},1.0,0.0", shift_h=5.5),
        "",
        "Gb(i): Beam (direct) irradiance on the inclined plane (plane of the array) (W/m2)",
    ],
    "NSRDB in UTC": lambda: [
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone",
        "NSRDB,1,36.1,-79.95,0,273,-5",
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,DHI,DNI",
        *lines("{t.year},{t.month},{t.day},{t.hour},30,7,{r.ghi},{r.dhi},{r.dni}", shift_h=5),
    ],
    "NASA POWER": lambda: nasa(
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M",
        lines("{t.year},{t.month},{t.day},{t.hour},{r.ghi},-999"),
        "Wh/m^2",
    ),
    "NASA POWER in MJ": lambda: nasa(
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN",
        lines("{t.year},{t.month},{t.day},{t.hour},{r.ghi}", hours() * 0.0036),
        "MJ/hr",
    ),
    "NASA POWER JSON": nasa_json,
    "UMEP": lambda: [
        "%iy  id  it imin   Q*      QH      Wind    RH     Td     press   Kdn    kdiff   kdir",
        *lines("{t.year} {t:%j} {t.hour} 0 -999 -999 2 50 9 99 {r.ghi} -999 -999", shift_h=1),
    ],
    "KNMI": lambda: [
        "# STN         LON(east)   LAT(north)  ALT(m)      NAME",
        "# 260         -79.950     36.100      1.90        Somewhere",
        "# Q         : Globale straling (in J/cm2) per uurvak",
        "# STN,YYYYMMDD,   HH,    T,    Q",
        *lines("  260,{t:%Y%m%d},{h:5},     ,{r.ghi:5}", hours() * 0.36, shift_h=5),
    ],
    "CAMS": lambda: [
        "# Latitude (positive North, ISO 19115): 36.1000",
        "# Longitude (positive East, ISO 19115): -79.9500",
        "# Time reference: Universal time (UT)",
        "# Observation period;TOA;Clear sky GHI;GHI;BHI;DHI;BNI;Reliability",
        *lines(
            "{t:%Y-%m-%dT%H:%M}:00.0/{t:%Y-%m-%dT%H}:59:59.0;0;0;{r.ghi};{beam};{r.dhi};{r.dni};1",
            shift_h=5,
        ),
    ],
}


@pytest.mark.parametrize("layout", HOURLY)
def test_hourly_layouts_are_known_by_content(tmp_path, layout):
    (tmp_path / "download").write_text("\n".join(HOURLY[layout]()))
    year, said = read(tmp_path / "download", SITE if layout == "UMEP" else None)
    assert (year.latitude, year.longitude, year.centre_offset_h) == (*SITE, 0)
    np.testing.assert_allclose(year.ghi, hours().ghi, atol=0.6)
    assert "corrected" not in said


def test_an_archive_as_climate_sites_pack_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "USA_NC.zip", "w") as archive:
        for suffix in ("stat", "ddy", "wea", "rain", "csv"):
            archive.writestr(f"USA_NC.{suffix}", "1 2 3")
        archive.writestr("USA_NC.epw", "\n".join(epw()))
    np.testing.assert_allclose(read(tmp_path / "USA_NC.zip", None)[0].ghi, hours().ghi)


def totals():
    return hours().ghi.groupby(lambda time: time.month).sum().to_numpy() / 1000


DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def down(header, labels, values, form="{},{:.3f}"):
    return [header, *(form.format(*pair) for pair in zip(labels, values, strict=True))]


def across(values):
    return ",".join(f"{value:.4f}" for value in values)


MONTHLY = {
    "numbered": lambda: down("month,ghi_kwh_m2", range(1, 13), totals()),
    "named, with a sum": lambda: [*down("Month,Global (kWh/m²)", MONTHS, totals()), "Year,1566"],
    "German": lambda: [
        row.replace(".", ",")
        for row in down(
            "Monat;Globalstrahlung [kWh/m²]",
            [
                "Januar",
                "Februar",
                "März",
                "April",
                "Mai",
                "Juni",
                "Juli",
                "August",
                "September",
                "Oktober",
                "November",
                "Dezember",
            ],
            totals(),
            "{};{:.2f}",
        )
    ],
    "daily means": lambda: down("Month,GHI (kWh/m2/day)", MONTHS, totals() / DAYS),
    "daily means, not said": lambda: down("Month,GHI (kWh/m2)", MONTHS, totals() / DAYS),
    "megajoules": lambda: down("Month,Global (MJ/m2)", MONTHS, totals() * 3.6),
    "watts": lambda: down("Month,GHI (W/m2)", MONTHS, totals() / DAYS / 0.024),
    "no unit": lambda: down("Month,Radiation", MONTHS, totals()),
    "only a unit": lambda: down("Month,kWh/m2", MONTHS, totals()),
    "beside others": lambda: down("Month,Days,GHI,Tmean", MONTHS, totals(), "{},30,{:.2f},12"),
    "from July": lambda: down("Month,GHI", np.roll(MONTHS, 6), np.roll(totals(), 6)),
    "dates": lambda: down("Date,GHI", (f"01/{m:02d}/2021" for m in range(1, 13)), totals()),
    "year and month": lambda: down("Month,GHI", (f"2021-{m:02d}" for m in range(1, 13)), totals()),
    "as a sheet shows months": lambda: down("Month,GHI", (f"{m}-21" for m in MONTHS), totals()),
    "no header": lambda: down("", MONTHS, totals()),
    "numbered, no header": lambda: down("", range(1, 13), totals()),
    "across": lambda: [",".join(["", *MONTHS, "Year"]), f"GHI (kWh/m2),{across(totals())},1566"],
    "across, numbered": lambda: [
        f"Month,{','.join(map(str, range(1, 13)))}",
        f"GHI,{across(totals())}",
    ],
    "years across, with their mean": lambda: [
        ",".join(["Year", *MONTHS]),
        f"2021.0,{across(totals() * 1.1)}",
        f"2022.0,{across(totals() * 0.9)}",
        f"Mean,{across(totals())}",
    ],
    "twelve values in a row": lambda: [across(totals())],
    "twelve values with spaces": lambda: [across(totals()).replace(",", " ")],
    "twelve values down": lambda: ["GHI", *across(totals()).split(",")],
    "twelve values down, decimal commas": lambda: [f"{v:.2f}".replace(".", ",") for v in totals()],
    "PVGIS": lambda: [
        *PVGIS_TITLE,
        *down(
            "year\t\tmonth\t\tH(h)_m\t\tH(i_opt)_m", MONTHS, totals(), "2021\t\t{}\t\t{:.2f}\t\t9"
        ),
        "H(h)_m: Irradiation on horizontal plane (kWh/m2/mo)",
    ],
    "NASA climatology": lambda: nasa(
        ",".join(["PARAMETER", *MONTHS, "ANN"]).upper(),
        [f"T2M,{across(DAYS)},30", f"ALLSKY_SFC_SW_DWN,{across(totals() / DAYS)},4.3"],
        "kW-hr/m^2/day",
    ),
    "NASA days": lambda: nasa(
        "YEAR,DOY,ALLSKY_SFC_SW_DWN",
        lines("{t.year},{t:%j},{r.ghi}", hours().resample("D").sum() * 0.0036),
        "MJ/m^2/day",
    ),
}


@pytest.mark.parametrize("layout", MONTHLY)
def test_monthly_totals_are_kept(tmp_path, layout):
    (tmp_path / "totals.csv").write_text("\n".join(MONTHLY[layout]()), encoding="utf-8")
    year, said = read(tmp_path / "totals.csv")
    found = np.add.reduceat(year.ghi, 24 * (DAYS.cumsum() - DAYS)) / 1000
    np.testing.assert_allclose(found, totals(), rtol=0.001)
    assert "modelled" in said


def test_rows_of_months_that_nothing_tells_apart_are_refused(tmp_path):
    rows = [",".join(MONTHS), across(totals()), across(totals() * 0.9)]
    (tmp_path / "totals.csv").write_text("\n".join(rows))
    with pytest.raises(InputError, match="line 3: The date and time repeat those of line 2"):
        read(tmp_path / "totals.csv")


@pytest.mark.parametrize("mounting", ["Slope: 35 deg.", "Slope: 0.5 deg.", "Slope: - deg."])
def test_a_tilted_pvgis_series_is_refused(tmp_path, mounting):
    rows = lines("{t:%Y%m%d:%H%M},{r.ghi}", hours()[:99])
    (tmp_path / "series.csv").write_text("\n".join([*PVGIS_TITLE, mounting, "time,G(i)", *rows]))
    with pytest.raises(InputError, match="tilted or tracking plane"):
        read(tmp_path / "series.csv")


def made_up_skies():
    """Skies that people write to try a model. None is like real weather."""
    frame = hours()
    times = (frame.index + HOUR / 2).tz_localize("-05:00")
    degrees = pvlib.solarposition.ephemeris(times, *SITE).elevation.to_numpy()
    sines = np.sin(np.radians(degrees)).clip(min=0)
    is_up, is_grazing = 1.0 * (degrees > 0), 1.0 * (np.abs(degrees - 0.5) < 0.3)
    light = frame[["ghi", "dni", "dhi"]]
    skies = {
        "steady diffuse": (100 * is_up, 0, 100 * is_up),
        "beam only": (800 * sines, 800 * is_up, 0),
        "mornings only": light.mul(frame.index.hour < 12, axis=0).to_numpy().T,
        "one hour": light.mul(np.arange(8760) == 4116, axis=0).to_numpy().T,
        "sun at half a degree": (15 * is_grazing, 0, 15 * is_grazing),
    }
    return {
        name: frame.assign(ghi=ghi, dni=dni, dhi=dhi) for name, (ghi, dni, dhi) in skies.items()
    }


@pytest.mark.parametrize(
    "sky", ["steady diffuse", "beam only", "mornings only", "one hour", "sun at half a degree"]
)
def test_a_made_up_sky_is_read_as_written(tmp_path, sky):
    frame = made_up_skies()[sky]
    (tmp_path / "sky.epw").write_text("\n".join(epw(frame=frame)))
    year, _ = read(tmp_path / "sky.epw")
    assert year.centre_offset_h == 0
    np.testing.assert_allclose([year.ghi, year.dhi], [frame.ghi, frame.dhi], atol=0.01)
    assert year.dni.sum() == pytest.approx(frame.dni.sum(), rel=0.01)


def test_diffuse_light_with_the_sun_at_half_a_degree(tmp_path):
    frame = made_up_skies()["sun at half a degree"]
    (tmp_path / "sky.epw").write_text("\n".join(epw(frame=frame)))
    sky = build_sky(read(tmp_path / "sky.epw")[0], Period(), 0, *SITE)
    assert np.isfinite(sky.diffuse).all()
    assert sky.diffuse.min() >= 0
    numbers = api.run("cumulativesky", weather=tmp_path / "sky.epw")
    assert numbers["DIFFUSE"] == pytest.approx(frame.dhi.sum() / 1000, rel=0.001)


def test_an_epw_without_global(tmp_path):
    (tmp_path / "sky.epw").write_text("\n".join(epw(frame=hours().assign(ghi=0))))
    assert read(tmp_path / "sky.epw")[0].ghi.sum() == pytest.approx(hours().ghi.sum(), rel=0.005)
