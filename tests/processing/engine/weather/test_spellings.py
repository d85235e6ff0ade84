"""One record, saved in many ways, always gives the values that pvlib reads from its original."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from support.loggers import MARCH, SITE, hours, read

HOUR = pd.Timedelta(hours=1)
ISO = "%Y-%m-%d %H:%M"


def table(stamps=None, names=("GHI", "DHI"), factor=1.0, separator=",", decimal="."):
    """`stamps` maps names of columns to strftime formats, or to functions of the hour's start."""
    frame = hours(MARCH)
    columns = {
        name: frame.index.strftime(form) if isinstance(form, str) else list(map(form, frame.index))
        for name, form in (stamps or {"time": ISO}).items()
    }
    light = {name: frame[role].to_numpy() * factor for name, role in zip(names, ("ghi", "dhi"))}  # noqa: B905
    return pd.DataFrame(columns | light).to_csv(index=False, sep=separator, decimal=decimal)


def assert_same(path, site=SITE, **options):
    year, _ = read(path, site, MARCH, **options)
    expected = hours(MARCH)
    assert (year.utc_offset_h, year.centre_offset_h) == (-5, 0)
    np.testing.assert_allclose(year.ghi[MARCH.hour_mask], expected.ghi, atol=0.6)
    np.testing.assert_allclose(year.dhi[MARCH.hour_mask], expected.dhi, atol=0.6)
    return year


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="logger.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


def serial(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


def in_zone(zone, form):
    return lambda time: time.tz_localize("-05:00").tz_convert(zone).strftime(form)


STAMPS = [
    *(
        {"Timestamp": form}
        for form in (
            "%Y-%m-%dT%H:%M:%S",
            "%Y-%m-%d %H:%M:%S.%f",
            "%Y/%m/%d %H:%M",
            "%Y.%m.%d. %H:%M",
            "%Y-%m-%d %H",
            "%Y%m%d%H",
            "%Y%m%d%H%M",
            "%Y%m%dT%H%M%S",
            "%Y-%m-%d_%H-%M-%S",
            "%d.%m.%Y %H:%M",
            "%d.%m.%y %H.%M",
            "%-d. %-m. %Y %-H:%M",
            "%d/%m/%Y %Hh%M",
            "%d-%m-%Y, %H:%M",
            "%m/%d/%Y %H:%M",
            "%-m/%-d/%y %-I:%M %p",
            "%m/%d/%Y %I:%M:%S\u202f%p",
            "%y-%m-%d %H:%M",
            "%d-%b-%Y %H:%M",
            "%d-%b-%y %H:%M",
            "%d%b%Y:%H:%M:%S",
            "%b %-d, %Y %-I %p",
            "%B %-d, %Y at %-I:%M %p",
            "%A, %-d %B %Y %H:%M",
            "%a %b %d %H:%M:%S %Y",
            "%a, %d %b %Y %H:%M:%S -0500",
            "%-d. März %Y %H:%M Uhr",
            "%-d de marzo de %Y %H:%M",
            "%Y年%m月%d日 %H:%M",
            " %m/%d  %H:%M:%S",
            "%m-%d %H:%M",
            "%d %b %H:%M",
            "%H:%M %d/%m/%Y",
            "%Y-%j %H:%M",
            "%Y-%m-%d %H:%M EST",
            '="%Y-%m-%d %H:%M"',
        )
    ),
    {"time": in_zone("UTC", "%Y-%m-%dT%H:%M:%SZ")},
    {"time": in_zone("America/New_York", "%Y-%m-%d %H:%M:%S%z")},
    {"time": in_zone("America/New_York", "%Y-%m-%d %H:%M %Z")},
    {"time": in_zone("Asia/Kathmandu", "%Y-%m-%dT%H:%M%z")},
    {"time (UTC+5:45)": in_zone("Asia/Kathmandu", ISO)},
    {"Date Time, GMT-05:00": "%m/%d/%y %I:%M:%S %p"},
    {"epoch": lambda time: int(time.tz_localize("-05:00").timestamp())},
    {"timestamp": lambda time: int(time.tz_localize("-05:00").timestamp()) * 1000},
    {"Date": lambda time: round(serial(time), 5)},
    {"Date": lambda time: int(serial(time)), "Time": lambda time: time.hour / 24},
    {"": ISO},
    {"Messzeitpunkt": ISO},
    {"No": lambda time: time.day_of_year * 24 + time.hour, "When": ISO},
    {"DATE": "%d/%m/%Y", "TIME": "%H:%M:%S"},
    {"Time": "%H:%M", "Date": "%d/%m/%Y"},
    {"Datum": "%d.%m.%Y", "Uhrzeit": lambda time: f"{time.hour + 1:02d}:00"},
    {"Date": "%Y-%m-%d", "Hour": lambda time: time.hour + 1},
    {"Date": "%Y-%m-%d", "Hour": lambda time: time.hour + 0.5},
    {"Date": "%Y-%m-%d", "Hour ending": lambda time: (time.hour + 1) * 100},
    {"Date": "%Y%m%d", "Time": "%H%M"},
    {"Date": "%Y-%m-%d", "Time": lambda time: f"{time.hour:02d}:00-{time.hour + 1:02d}:00"},
    {"Date": "%m/%d/%Y", "Time": "%I:%M", "AM/PM": "%p"},
    {"Date": lambda time: "" if time.hour else f"{time:%Y-%m-%d}", "Time": "%H:%M"},
    {"Day": "%a", "Date": "%d/%m/%Y", "Time": "%H:%M"},
    {"Date": "%Y-%m-%d", "Day": "%A", "Month": "%B", "Time": "%H:%M"},
    {"DATE (MM/DD/YYYY)": "%m/%d/%Y", "EST": "%H:%M"},
    {"From": ISO, "To": lambda time: f"{time + HOUR:{ISO}}"},
    {"Period end": lambda time: f"{time + HOUR:{ISO}}", "Period start": ISO},
    {"time_utc": in_zone("UTC", ISO), "time_local": ISO},
    {"Year": "%Y", "Month": "%-m", "Day": "%-d", "Hour": "%-H", "Minute": "%-M"},
    {"YYYY": "%Y", "MM": "%m", "DD": "%d", "HH": "%H"},
    {"Tag": "%d", "Monat": "%b", "Jahr": "%y", "Stunde": lambda time: time.hour + 1},
    {"Month": "%B", "Day": "%d", "Time": "%H:%M"},
    {"year": "%Y", "doy": "%j", "hhmm": "%H%M"},
    {"Year": "%Y", "Day of year": lambda time: round(time.day_of_year + time.hour / 24, 5)},
    {"Hour of year": lambda time: (time.day_of_year - 1) * 24 + time.hour + 1},
]


@pytest.mark.parametrize(
    "stamps",
    STAMPS,
    ids=lambda stamps: "|".join(
        f"{k}={v if isinstance(v, str) else ''}" for k, v in stamps.items()
    ),
)
def test_dates_and_times(saved, stamps):
    assert_same(saved(table(stamps)))


NAMES = [
    ("ghi", "dhi", 1),
    (" GHI ", " DHI ", 1),
    ("GHI (W/m²)", "DHI (W/m²)", 1),
    ("ghi_wm2", "dhi_wm2", 1),
    ("GHI_Avg", "DIF_Avg", 1),
    ("Global [W m-2]", "Diffuse [W m-2]", 1),
    ("GLOBAL HORIZONTAL IRRADIANCE", "DIFFUSE HORIZONTAL IRRADIANCE", 1),
    ("Global Horizontal Radiation {Wh/m2}", "Diffuse Horizontal Radiation {Wh/m2}", 1),
    ("GlobalHorizontalIrradiance", "DiffuseHorizontalIrradiance", 1),
    ("Global CMP22 (vent/cor) [W/m^2]", "Diffuse CM22-1 (vent/cor) [W/m^2]", 1),
    ("GlobHor", "DiffHor", 1),
    ("G_Gh", "G_Dh", 1),
    ("I_glob", "I_diff", 1),
    ("shortwave_radiation (W/m²)", "diffuse_radiation (W/m²)", 1),
    ("SW_IN", "SW_DIF", 1),
    ("SWD [W/m**2]", "DIF [W/m**2]", 1),
    ("dw_solar", "diffuse", 1),
    ("Solar Rad.", "Diffuse Rad.", 1),
    ("SolarRadiation", "DiffuseRadiation", 1),
    ("Irradiance (W/m2)", "Diffuse irradiance (W/m2)", 1),
    ("Globalstrahlung [W/m²]", "Diffusstrahlung [W/m²]", 1),
    ("Rayonnement global (W/m²)", "Rayonnement diffus (W/m²)", 1),
    ("Radiación global", "Radiación difusa", 1),
    ("Globalno sevanje", "Difuzno sevanje", 1),
    ("GHI (kW/m2)", "DHI (kW/m2)", 1e-3),
    ("GHI [kWh/m²]", "DHI [kWh/m²]", 1e-3),
    ("Global (MJ/m2)", "Diffuse (MJ/m2)", 3.6e-3),
    ("Global (kJ/m²)", "Diffuse (kJ/m²)", 3.6),
    ("Global (J/m2)", "Diffuse (J/m2)", 3600),
    ("Global J/cm2", "Diffuse J/cm2", 0.36),
    ("Global (Btu/h-ft2)", "Diffuse (Btu/h-ft2)", 0.316998),
    ("Global (Langleys)", "Diffuse (Langleys)", 3600 / 41840),
    ("GHI", "DHI", 1e-3),
    ("GHI", "DHI", 0.36),
    ("GHI", "DHI", 3.6),
]


@pytest.mark.parametrize(("ghi", "dhi", "factor"), NAMES)
def test_names_and_units(saved, ghi, dhi, factor):
    assert_same(saved(table(names=(ghi, dhi), factor=factor)))


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding", "line_end"),
    [
        (",", ".", "utf-8-sig", "\r\n"),
        (",", ",", "utf-8", "\n"),
        (";", ",", "cp1252", "\r\n"),
        (";", ".", "cp850", "\r\n"),
        ("\t", ",", "utf-16", "\r\n"),
        ("\t", ".", "utf-16-be", "\n"),
        ("|", ".", "utf-32", "\n"),
        (" ", ".", "latin-1", "\r"),
        (" ", ",", "utf-8", "\n"),
    ],
)
def test_separators_decimal_marks_and_encodings(saved, separator, decimal, encoding, line_end):
    stamps = {"Datum": "%d.%m.%Y", "Zeit": "%H:%M"}
    text = table(stamps, ("Global[kW/m²]", "Diffus[kW/m²]"), 1e-3, separator, decimal)
    assert_same(saved(text.replace("\n", line_end), encoding))


def with_rows(change):
    header, *rows = table().splitlines()
    return "\n".join(change(header, rows))


LAYOUTS = {
    "titles": lambda h, r: ["Roof station, 2021", "", "Exported 2022-01-05 10:30,,", ",,", h, *r],
    "numbers in the title": lambda h, r: ["Station,4711,12", "36.1,-79.95,273", h, *r],
    "excel's separator line": lambda h, r: ["sep=,", h, *r],
    "commented header": lambda h, r: ["# logger 7", f"# {h}", *r],
    "row of units": lambda h, r: [h, ",W/m2,W/m2", *r],
    "campbell": lambda h, r: [
        '"TOA5","Roof","CR1000","1234"',
        h,
        '"TS","W/m2","W/m2"',
        '"","Avg","Avg"',
        *r,
    ],
    "empty rows": lambda h, r: [h, "", *(f"{row}\n,,\n" for row in r)],
    "totals below": lambda h, r: [h, *r, "", "Total,91234,30123", "Source: our own"],
    "repeated header": lambda h, r: [h, *r[:100], h, *r[100:]],
    "repeated rows": lambda h, r: [h, *r[:200], *r[150:]],
    "newest first": lambda h, r: [h, *r[::-1]],
    "shuffled": lambda h, r: [h, *np.random.default_rng(1).permutation(r)],
    "trailing separators": lambda h, r: [f"{row},," for row in (h, *r)],
    "trailing separators in rows only": lambda h, r: [h, *(f"{row}," for row in r)],
    "empty first column": lambda h, r: [f",{row}" for row in (h, *r)],
    "numbered rows": lambda h, r: [f",{h}", *(f"{n},{row}" for n, row in enumerate(r))],
    "quoted": lambda h, r: ['"' + row.replace(",", '","') + '"' for row in (h, *r)],
    "rows quoted whole": lambda h, r: [f'"{row}"' for row in (h, *r)],
    "padded": lambda h, r: [row.replace(",", " ,\u00a0 ") for row in (h, *r)],
    "words beside": lambda h, r: [f"site,sky,{h},qc,note", *(f"Roof,fair,{x},ok,a b" for x in r)],
    "flags beside": lambda h, r: [f"{h},GHI flag,GHI_max,Clearsky GHI", *(f"{x},1,7,9" for x in r)],
    "nights left out": lambda h, r: [h, *(row for row in r if not row.endswith(",0.0,0.0"))],
    "nights empty": lambda h, r: [h, *(row.replace(",0.0,0.0", ",,") for row in r)],
    "nights negative": lambda h, r: [h, *(row.replace(",0.0,0.0", ",-2.1,−9") for row in r)],
    "names with heights": lambda h, r: [f"{h},2m_temp,10m wind,2 m RH", *(f"{x},1,2,3" for x in r)],
    "row of dashes": lambda h, r: [f"{h},a", ",,-,-", *(f"{row},1" for row in r)],
    "units in the cells": lambda h, r: [h, *(f"{row} W/m²" for row in r)],
    "end of file mark": lambda h, r: [h, *r, "\x1a"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(saved, layout):
    assert_same(saved(with_rows(LAYOUTS[layout])))


@pytest.mark.parametrize(
    "title",
    [
        "Latitude: 36.1\nLongitude: -79.95",
        "# lat=36.1 lon=-79.95",
        "Lat,36.1 N\nLon,79.95 W",
        "Latitude 36°06'N Longitude 79°57'W",
        "Site: 36.1°N, 79.95°W",
        "Coordinates: 36.1, -79.95",
        "Name,Latitude,Longitude\nRoof,36.1,-79.95\n",
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n36.1,-79.95,273,-18000,EST\n",
    ],
)
def test_coordinates_in_the_title(saved, title):
    year = assert_same(saved(f"{title}\n{table()}"), site=None)
    assert (year.latitude, year.longitude) == pytest.approx(SITE)


def test_options_name_what_cannot_be_guessed(saved):
    path = saved(table({"a": "%d/%m/%Y", "b": "%H"}, ("ch1", "ch2"), 0.36))
    options = {"unit": 8, "utc_offset_h": -5, "stamp": 1, "date_order": 1}
    assert_same(path, time_columns="A, b", ghi_column="CH1", dhi_column="4", **options)


def test_a_table_without_a_header(saved):
    assert_same(saved(with_rows(lambda _, rows: rows)), ghi_column="2", dhi_column="3")


@pytest.mark.parametrize("packing", ["zip", "gz"])
def test_packed_files(tmp_path, packing):
    path = tmp_path / "download"
    if packing == "gz":
        path.write_bytes(gzip.compress(table().encode()))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("README.txt", "Terms of use")
            archive.writestr("__MACOSX/data/._roof.csv", b"\0\5")
            archive.writestr("Metadata_station.txt", "id;height\n1;273")
            archive.writestr("data/roof.txt", table())
    assert_same(path)


@pytest.mark.parametrize(
    "stamps",
    [
        lambda time: [time, None],
        lambda time: [time.date(), time.time()],
        lambda time: [time.date(), (time - time.normalize() + HOUR).to_pytimedelta()],
        lambda time: [f"{time:%d.%m.%Y}", time.hour + 1],
    ],
    ids=["date with time", "date and time", "hour 24", "text"],
)
def test_workbooks(tmp_path, stamps):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the station", 2021])
    sheet = book.create_sheet("Data")
    for row in (["Roof station"], [], [None, "Date", "Time", "Global (W/m²)", "Diffuse (W/m²)"]):
        sheet.append(row)
    for row in hours(MARCH).itertuples():
        sheet.append([None, *stamps(row.Index), row.ghi, str(row.dhi)])
    sheet.append([None, "Sum", None, "=SUM(D4:D99)"])
    book.save(tmp_path / "logger.xlsx")
    assert_same(tmp_path / "logger.xlsx")


@pytest.mark.parametrize(
    ("name", "scale", "offset"),
    [
        ("Air temperature (°C)", 1, 0),
        ("Temp [°F]", 1.8, 32),
        ("T2m", 1, 273.15),
        ("AirTC_Avg", 1, 0),
    ],
)
def test_temperature_and_wind(tmp_path, name, scale, offset):
    frame = hours(MARCH)
    others = {name: frame.temp_air * scale + offset, "Wind speed (km/h)": frame.wind_speed * 3.6}
    frame[["ghi", "dhi"]].assign(**others).to_csv(tmp_path / "logger.csv")
    year = assert_same(tmp_path / "logger.csv")
    np.testing.assert_allclose(year.temp_air[MARCH.hour_mask], frame.temp_air, atol=0.01)
    np.testing.assert_allclose(year.wind_speed[MARCH.hour_mask], frame.wind_speed, atol=0.01)
