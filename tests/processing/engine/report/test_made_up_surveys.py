"""The pages for made-up tables: many buildings, sorting, directions, and text that is too long."""

import base64
import io
import re
import tracemalloc

import numpy as np
import pandas as pd
import pyproj
import pytest
from PIL import Image, ImageColor

from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.jobs.report_stage import write_pages
from rooflux.processing.engine.report.drawing import RATING_COLOURS
from support.pages import as_number, cards, read_page, rows_of, sheets_of
from support.surveys import MadeUpSurvey

PRICES = {"COST_PER_KWP": 1500, "FIXED_COST": 4000, "ELECTRICITY_PRICE": 0.25, "UPKEEP": 3}


def written(folder, feedback=None, **options):
    folder.mkdir(exist_ok=True)
    survey = MadeUpSurvey(folder, **options)
    write_pages(survey, feedback or Feedback())
    return survey


def buildings_of(survey):
    return pd.concat(pd.DataFrame(tables.buildings) for tables in survey.tiles())


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    return written(tmp_path_factory.mktemp("village"), plots=12, **PRICES)


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """102,400 buildings on 92 km2."""
    return written(tmp_path_factory.mktemp("city"), plots=40, tiles_a_side=8, **PRICES)


def test_the_report_on_100_000_buildings_is_small_and_complete(city, browser):
    buildings, page = buildings_of(city), read_page(city.report)
    assert len(buildings) > 100_000
    assert city.report.stat().st_size < 1_000_000
    browser.open(city.report)
    assert browser.value("document.querySelectorAll('*').length") < 10_000
    assert browser.complaints == []
    shown = cards(page)
    assert as_number(shown["panels"][0]) == buildings.panels.sum()
    assert (as_number(shown["pv_kwh"][0]), shown["pv_kwh"][1]) == (
        round(buildings.pv_kwh.sum() / 1000),
        "MWh",
    )
    assert (as_number(shown["cost"][0]), shown["cost"][1]) == (
        round(buildings.cost.sum() / 1e6, 1),
        "million",
    )
    ranked = buildings.sort_values(["pv_kwh", "building"], ascending=[False, True]).building
    assert [int(row[1]) for row in rows_of(page, "buildings")] == list(ranked[:500])
    assert list(map(int, sheets_of(read_page(city.sheets)))) == list(ranked[:20])


def test_the_map_of_a_city_has_every_building_in_its_ratings_colour(city):
    (source,) = read_page(city.report).xpath("//figure[@class='plan']//image[last()]/@href")
    picture = Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).convert("RGBA")
    buildings = buildings_of(city)
    east_m, north_m = (30 * plot + 5 for plot in np.divmod(buildings.building - 1, 320))
    pixel_m = 8  # four cells, the fewest that bring 9.6 km within 1440 pixels
    colours = np.asarray(picture)[north_m // pixel_m, east_m // pixel_m]
    palette = np.array([ImageColor.getcolor(name, "RGBA") for name in RATING_COLOURS])
    np.testing.assert_array_equal(colours, palette[buildings.rating.astype(int)])
    assert picture.getpixel((picture.width - 1, 0))[3] == 0


def test_memory_does_not_grow_with_the_buildings(village, tmp_path):
    peaks = []
    for tiles_a_side in (2, 5):
        tracemalloc.start()
        written(tmp_path, plots=30, tiles_a_side=tiles_a_side, SHEET_BUILDINGS="1")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # The tables of the 18,900 more buildings would take about 50 MB.
    assert peaks[1] - peaks[0] < 3e6


def test_tiles_do_not_change_the_pages(village, tmp_path):
    tiled = written(tmp_path, plots=4, tiles_a_side=3, **PRICES)
    assert tiled.sheets.read_bytes() == village.sheets.read_bytes()
    texts = [read_page(survey.report).text_content() for survey in (tiled, village)]
    assert texts[0] == texts[1]


@pytest.mark.parametrize(
    ("field", "starts_rising"),
    [("pv_kwh", False), ("npv", False), ("rating", False), ("payback", True), ("building", True)],
)
def test_a_click_on_a_heading_sorts_the_table(village, browser, field, starts_rising):
    values = buildings_of(village).query("panels > 0").set_index("building", drop=False)[field]
    assert values.isna().any() == (field == "payback")
    browser.open(village.report)
    for is_rising in (starts_rising, not starts_rising):
        browser.click(f"th[data-field={field}] button")
        ids = list(map(int, browser.each("#buildings td:nth-child(2)")))
        np.testing.assert_array_equal(values[ids], values.sort_values(ascending=is_rising))
        order = browser.each("[aria-sort]", "e.dataset.field + ' ' + e.ariaSort")
        assert order == [f"{field} {'ascending' if is_rising else 'descending'}"]


def test_the_table_shows_25_rows_until_all_are_asked_for(village, browser):
    browser.open(village.report)
    assert sum(browser.each("#buildings tbody tr", "e.checkVisibility()")) == 25
    browser.click("label[for=all]")
    shown = sum(browser.each("#buildings tbody tr", "e.checkVisibility()"))
    assert shown == (buildings_of(village).panels > 0).sum()


def test_the_report_fits_a_phone(village, browser):
    browser.open(village.report, width_px=380)
    assert browser.value("document.documentElement.scrollWidth") <= 380


def test_a_sheet_holds_all_its_parts_however_long_the_text(tmp_path, browser):
    feedback = Feedback(warnings=[f"Warning {index}. " + "word " * 60 for index in range(30)])
    long = {"REPORT_TITLE": "Title " * 99, "CURRENCY": "Slovenian tolars", "CO2_PER_KWH": 0.3}
    survey = written(tmp_path, feedback, **PRICES, **long, SHEET_BUILDINGS="1 2 3")
    browser.open(survey.sheets)
    assert "Warning 29." in browser.value("document.querySelector('.before-sheets').innerText")
    spare = "[e.scrollHeight - e.clientHeight, e.scrollWidth - e.clientWidth]"
    assert browser.each(".sheet", spare) == [[0, 0]] * 3
    assert min(browser.each(".sheet .plan svg", "e.clientHeight")) > 150
    assert browser.printed_pages("Letter") == 3


def test_sheets_in_the_report_take_one_page_each(village, tmp_path, browser):
    browser.open(village.report)
    alone = browser.printed_pages("A4")
    survey = MadeUpSurvey(tmp_path, plots=12, **PRICES, SHEET_BUILDINGS="7\n8;7")
    del survey.job.outputs["SHEETS"]
    write_pages(survey, Feedback())
    browser.open(survey.report)
    assert browser.printed_pages("A4") == alone + 2


def test_a_plan_has_true_north_on_top_and_a_true_scale_bar(tmp_path):
    """On this grid, true north is far from grid north."""
    crs = "+proj=tmerc +lon_0=-100 +x_0=-1200000 +datum=WGS84"
    survey = written(tmp_path, crs=crs, plots=2, SHEET_BUILDINGS="1")
    plan = sheets_of(read_page(survey.sheets))["1"].find(".//svg")
    points = re.findall(r"([-\d.]+) ([-\d.]+)", plan.find("path").get("d"))
    start, end = np.array(points[:2], float)
    corners = next(survey.tiles()).roofs.buildings.outline[0].exterior.coords[:2]
    to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    azimuth, _, length_m = pyproj.Geod(ellps="WGS84").inv(
        *to_degrees(*corners[0]), *to_degrees(*corners[1])
    )
    right, down = end - start
    assert azimuth > 10
    assert np.degrees(np.arctan2(right, -down)) == pytest.approx(azimuth, abs=0.1)
    bar_m = float(plan.xpath("text[contains(., ' m')]")[0].text.split()[0])
    units_per_m = float(plan.find("rect").get("width")) / bar_m
    assert np.hypot(right, down) / units_per_m == pytest.approx(length_m, rel=0.002)


def test_the_rose_puts_the_roofs_where_they_face(village):
    tips = read_page(village.report).xpath("//svg[contains(@aria-label, 'tilt')]//title/text()")
    assert [tip for tip in tips if not tip.endswith(": 0 m²")] == [
        f"Tilt 25° to 40°, azimuth {azimuth}°: 8\u202f352 m²" for azimuth in (0, 180)
    ]


def test_pages_carry_the_users_title_but_no_folder_and_no_scheduler(tmp_path):
    cloud, work = tmp_path / "clients" / "a.laz", tmp_path / "work"
    given = {"POINTS": [str(cloud)], "WORK_FOLDER": str(work), "SCHEDULER": "tcp://node:8786"}
    feedback = Feedback(warnings=[f"{cloud} is thin."], notes=[f"In {work}, by tcp://node:8786."])
    survey = written(tmp_path, feedback, plots=2, **given, REPORT_TITLE="Roofs of <Koper>")
    report, sheets = read_page(survey.report), read_page(survey.sheets)
    assert report.findtext(".//h1") == "Roofs of <Koper>"
    assert sheets.findtext(".//header//p").startswith("Roofs of <Koper> · ")
    assert "a.laz is thin.In work, by …." in report.text_content()
    assert not re.search("clients|node:|test_pages", report.text_content() + sheets.text_content())


def test_a_system_that_never_pays_says_so(tmp_path):
    survey = written(tmp_path, plots=2, COST_PER_KWP=9000, ELECTRICITY_PRICE=0.01)
    assert cards(read_page(survey.report))["payback"] == ("Never", "")
