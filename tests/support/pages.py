"""Read the roof report and the sheets as a reader does."""

import lxml.html


def read_page(path):
    return lxml.html.fromstring(path.read_text(encoding="utf-8"))


def as_number(text):
    plain = text.replace("\u202f", "").replace("−", "-")
    return float("nan" if plain == "–" else plain)


def cards(element):
    """The large figures of the report or of one sheet: by field, the value and its unit."""
    found = element.xpath("./body/div/div[@data-field] | ./div/div[@data-field]")
    return {card.get("data-field"): (card.findtext("b"), card.findtext("i")) for card in found}


def card_numbers(element):
    return {field: as_number(value) for field, (value, _) in cards(element).items()}


def rows_of(element, name):
    """The cells' texts of the table with that class or id."""
    rows = element.xpath(f".//table[contains(@class, '{name}') or @id='{name}']/tbody/tr")
    return [[cell.text_content() for cell in row] for row in rows]


def facts(element):
    return {row.findtext("th"): row.findtext("td") for row in element.xpath(".//tr[th and td]")}


def sheets_of(page):
    """By the id in their heading."""
    return {
        sheet.findtext(".//h2").removeprefix("Building "): sheet for sheet in page.iter("article")
    }
