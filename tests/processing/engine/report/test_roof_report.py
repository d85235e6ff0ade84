"""The report and the sheets of whole runs say what the layers of the same run say."""

import re
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
import shapely

from rooflux.processing.api import run
from rooflux.processing.engine.feedback import Feedback
from rooflux.processing.engine.files.vectors import VectorWriter
from support import clouds
from support.browser import PAPERS_IN
from support.pages import as_number, card_numbers, cards, facts, read_page, rows_of, sheets_of
from support.skies import GREENSBORO_TMY3
from support.town import read_layer

#: The flat roof is raised, to shade the others.
HOUSES = [replace(house, eave=122) if house.tilt_deg == 0 else house for house in clouds.HOUSES]
#: The four houses, and a footprint where the cloud has none.
IDS = ("<script>document.title='ran'</script>", "=1+1", "../x", 'Elm Street 1, "rear" & č', "gone")
CURRENCY = "<i>kr</i>"
PRICES = {
    "CURRENCY": CURRENCY,
    "COST_PER_KWP": 1234.5,
    "FIXED_COST": 700,
    "ELECTRICITY_PRICE": 0.2875,
    "FEED_IN_PRICE": 0.06,
    "CO2_PER_KWH": 0.4,
}
LAYERS = ("BUILDINGS", "ROOFS", "PANELS")


def solve(folder, algorithm="roofsolar", pages=("REPORT", "SHEETS"), layers=(), **inputs):
    folder.mkdir(exist_ok=True)
    feedback = Feedback()
    outputs = {key: folder / f"{key.lower()}.html" for key in pages}
    outputs |= {key: folder / f"{key.lower()}.gpkg" for key in layers}
    numbers = run(algorithm, feedback=feedback, **inputs, **outputs)
    read = {k.lower(): (read_page if k in pages else read_layer)(p) for k, p in outputs.items()}
    return SimpleNamespace(folder=folder, feedback=feedback, numbers=numbers, **read)


def write_footprints(path):
    def outline(house):
        corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
        corners = (corners.real * house.length + 1j * corners.imag * house.width) / 2
        turned = corners * np.exp(1j * np.radians(house.turn_deg)) + complex(house.x, house.y)
        return shapely.Polygon(np.column_stack([turned.real, turned.imag]) + clouds.ORIGIN)

    shapes = np.array([outline(house) for house in (*HOUSES, clouds.House(500, 500))])
    with VectorWriter(path, "Polygon", clouds.UTM, schema={"name": object}) as writer:
        writer.write(shapes, {"name": IDS})
    return path


def write_ridge(path):
    """A DEM that rises 400 m, one kilometre south of the houses."""
    north_m = np.arange(2975, -3000, -50)[:, None] + np.zeros(120)
    heights = 100 + 400 * np.clip((-north_m - 500) / 500, 0, 1)
    transform = rasterio.Affine(50, 0, clouds.ORIGIN[0] - 3000, 0, -50, clouds.ORIGIN[1] + 3000)
    with rasterio.open(path, "w", "GTiff", 120, 120, 1, clouds.UTM, transform, "float32") as dem:
        dem.write(heights.astype("float32"), 1)
    return path


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private_folder")
    points = clouds.write_cloud(
        folder / "<img src=x>.las", clouds.with_tree(clouds.scan(HOUSES), 20, 5, 114)
    )
    weather = shutil.copy(GREENSBORO_TMY3, folder / "=2+2.csv")
    footprints = write_footprints(folder / "a&lt b.gpkg")
    return {
        "POINTS": points,
        "WEATHER": weather,
        "FOOTPRINTS": footprints,
        "ID_FIELD": "name",
    }


@pytest.fixture(scope="module")
def full(data, tmp_path_factory):
    """With a DEM and prices, in several tiles."""
    dem = write_ridge(data["POINTS"].with_name("ridge.tif"))
    folder = tmp_path_factory.mktemp("full") / "results"
    return solve(folder, layers=LAYERS, **data, **PRICES, DEM=dem, TILE_SIZE=32, LOSSES=11.5)


@pytest.fixture(scope="module")
def plain(data, tmp_path_factory):
    """Without a DEM or prices, and with chosen sheets in the report."""
    ids = 'gone; "Elm Street 1, ""rear"" & č", ../x, ../nowhere'
    folder = tmp_path_factory.mktemp("plain")
    return solve(folder, pages=["REPORT"], **data, SHEET_BUILDINGS=ids)


def test_totals_equal_the_layers(full):
    shown, buildings = card_numbers(full.report), full.buildings
    assert shown["panels"] == len(full.panels) == full.numbers["PANEL_COUNT"] > 50
    for field in ("pv_kwh", "cost", "saving", "npv", "co2_kg"):
        assert shown[field] == pytest.approx(buildings[field].sum(), abs=0.501)
    assert shown["pv_kwh"] == pytest.approx(full.panels.pv_kwh.sum(), abs=0.501)
    assert shown["kwp"] == pytest.approx(full.roofs.kwp.sum(), abs=0.0501)
    assert shown["payback"] == pytest.approx(
        buildings.cost.sum() / buildings.saving.sum(), abs=0.05
    )


def test_ratings_and_months_equal_the_layers(full):
    for name, _, _, *sums in rows_of(full.report, "ratings"):
        own = full.roofs[full.roofs.rating == int(name[0])]
        expected = [own.area_m2.sum(), len(own), own.panels.sum(), own.pv_kwh.sum()]
        np.testing.assert_allclose(list(map(as_number, sums)), expected, atol=0.501)
    bars = full.report.xpath("//svg[@aria-label='Monthly totals in kWh']/rect[title]")
    months = [full.panels[f"pv_kwh_{month:02}"].sum() for month in range(1, 13)]
    heights = np.array([float(bar.get("height")) for bar in bars])
    np.testing.assert_allclose(heights / heights.sum(), months / np.sum(months), rtol=1e-4)


def test_each_sheet_has_its_buildings_figures_and_panels(full):
    ranked = full.buildings[full.buildings.panels > 0].sort_values("pv_kwh", ascending=False)
    sheets = sheets_of(full.sheets)
    assert (
        list(sheets) == list(ranked.building) == [r[1] for r in rows_of(full.report, "buildings")]
    )
    assert not sheets_of(full.report)
    for building in ranked.itertuples():
        sheet = sheets[building.building]
        for field, shown in card_numbers(sheet).items():
            assert shown == pytest.approx(getattr(building, field), abs=0.501)
        assert sheet.find_class("panels")[0].get("d").count("M") == building.panels
        assert sum(as_number(row[5]) for row in rows_of(sheet, "planes")) == building.panels


def test_losses_equal_the_layers_and_a_run_without_the_dem(full, plain):
    shown = [as_number(row[3]) for row in rows_of(full.report, "shade")]
    open_kwh = full.roofs.area_m2 * full.roofs.kwh_m2 / (1 - full.roofs.shade_pct / 100)
    fields = ["loss_terr", "loss_build", "loss_trees"]
    losses = np.average(full.roofs[fields], weights=open_kwh, axis=0)
    assert (losses > 0.2).all()
    np.testing.assert_allclose(shown, [100, *losses, 100 - losses.sum()], atol=0.1)
    stated = re.search(
        r"roof gets (.+?) kWh/m², and without it (.+?)\. ", full.report.text_content()
    )
    with_dem, stated_without = map(as_number, stated.groups())
    without_dem = as_number(rows_of(plain.report, "shade")[-1][2])
    assert with_dem < 0.99 * without_dem
    assert stated_without == pytest.approx(without_dem, rel=0.001)
    assert rows_of(plain.report, "shade")[1][2:] == ["–", "–"]
    assert "No DEM was given" in plain.report.text_content()


def test_inputs_assumptions_and_every_message_are_shown_without_folders(full, plain):
    shown = facts(full.report)
    assert shown["System losses"] == "11.5\xa0%"
    assert shown["Bought electricity, per kWh"] == f"0.2875 {CURRENCY}"
    assert shown["Outside the height data"] == "1"
    assert "ID_FIELD\xa0=\xa0name" in full.report.text_content()
    assert plain.feedback.warnings
    for message in plain.feedback.warnings + plain.feedback.notes:
        assert re.sub(r"/\S*private_folder\d+/", "", message) in plain.report.text_content()
    assert (
        "private_folder"
        not in full.report.text_content() + full.sheets.text_content() + plain.report.text_content()
    )


def test_without_prices_no_money_is_shown(plain):
    assert set(cards(plain.report)) == {"pv_kwh", "panels", "kwp", "kwh_kwp"}
    assert "No prices were given" in plain.report.text_content()
    assert "Payback" not in plain.report.text_content()


def test_chosen_sheets_end_the_report_and_an_unknown_id_is_warned_of(plain):
    sheets = sheets_of(plain.report)
    assert list(sheets) == ["gone", IDS[3], "../x"]
    assert "no result: Outside the height data" in sheets["gone"].text_content()
    (warning,) = [text for text in plain.feedback.warnings if "SHEET_BUILDINGS" in text]
    assert "(1): “../nowhere”." in warning
    assert "nowhere" not in sheets["../x"].text_content()


def test_users_text_stays_text_and_never_becomes_a_path(full, browser):
    for name in ("report.html", "sheets.html"):
        browser.open(full.folder / name)
        text = browser.value("document.body.innerText")
        assert all(typed in text for typed in (*IDS[:4], CURRENCY, "=2+2.csv"))
        assert browser.value("document.title") != "ran"
        assert browser.value("document.scripts.length") == (name == "report.html")
        assert browser.each("img, i i") == []
        assert browser.fetched == [(full.folder / name).as_uri()]
        assert browser.complaints == []
    assert facts(full.report)["Point clouds"] == "<img src=x>.las"
    assert facts(full.report)["Building footprints"] == "a&lt b.gpkg"
    written = {path.stem for path in full.folder.parent.rglob("*")}
    assert written == {"results", "report", "sheets", "buildings", "roofs", "panels"}


@pytest.mark.parametrize("paper", PAPERS_IN)
def test_a_sheet_prints_on_one_page(full, browser, paper):
    browser.open(full.folder / "sheets.html")
    assert browser.printed_pages(paper) == len(sheets_of(full.sheets)) == 4


def test_pvsystem_states_a_clear_sky_as_an_upper_bound_for_part_of_a_year(data, full, tmp_path):
    given = {"ROOFS": full.folder / "roofs.gpkg", "POINTS": data["POINTS"], **PRICES}
    result = solve(tmp_path, "pvsystem", **given, START="11-15", END="02-10")
    for part in (result.report, *sheets_of(result.sheets).values()):
        assert "upper bound, not an expected value" in part.find_class("warning")[0].text_content()
        assert "Electricity from 15 Nov to 10 Feb, at most" in part.text_content()
        assert set(cards(part)) == {"pv_kwh", "panels", "kwp", "kwh_kwp", "cost"}
    assert card_numbers(result.report)["pv_kwh"] == round(result.numbers["PV_KWH"])
    assert "upper bound" not in full.report.text_content()


def test_a_run_without_panels(data, tmp_path, browser):
    result = solve(tmp_path, **data, **PRICES, MIN_PANELS=5000)
    assert "No panels were placed" in result.report.text_content()
    assert card_numbers(result.report)["panels"] == 0
    assert sum(as_number(row[4]) for row in rows_of(result.report, "ratings")) == 7
    assert "There are no sheets" in result.sheets.text_content()
    browser.open(tmp_path / "report.html")
    assert browser.complaints == []


def test_a_run_without_planes(data, tmp_path):
    field = clouds.write_cloud(tmp_path / "field.las", clouds.scan(houses=()))
    result = solve(tmp_path, **{**data, "POINTS": field}, **PRICES, SHEET_BUILDINGS="=1+1")
    assert "No roof planes were found" in result.report.text_content()
    assert not cards(result.report)
    assert "has no result" in sheets_of(result.sheets)["=1+1"].text_content()
    assert not re.search(r"\bnan\b", result.report.text_content() + result.sheets.text_content())
