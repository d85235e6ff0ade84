"""What a column holds, by its name: in any case, with or without a unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from .units import UNIT_IN_NAME, Unit, parse_unit

TIME_ROLES = ("stamp", "year", "month", "day", "doy", "hour", "minute", "second", "half")

#: Words that add nothing to what a quantity is.
_FILLERS = re.compile(
    r"\b(avg|ave|average|mean|tot|sum|hourly|daily|monthly|measured|observed|value|instant|in|of"
    r"|the|on|de|du|la|solar|solaire|solare|irradiance|irradiation|radiation|irrad|irr|rad"
    r"|rayonnement|radiacion|radiacao|radiazione|irradiancia|irraggiamento|strahlung|straling"
    r"|sevanje|obsevanje|zareni|promieniowanie)\b"
)
_LIGHT_WORD = re.compile(
    r"solar|irr|rad|ray|strahl|straling|sevanje|zareni|promieniow|insolation|pyranom"
)
_HORIZONTAL = r"(h|hor|horiz|horizontale?|horizontalplane|orizzontale)?"
#: Matched against a name's words run together, without fillers and unit.
_QUANTITIES = {
    "ghi": rf"{_HORIZONTAL}(ghi|glob|glo|global[eno]*|total|calkowite){_HORIZONTAL}"
    r"|g|g?gh|ghor|dw|hh|hhm|igh|kdown|sw(d|dn|down|in|gdn)|swdown\w*|ssrd|rsds|sis|glw|gsr|rg|rs|sr|srad"
    r"|slr\w{0,2}|globalstrahlung|globalstraling|(incoming|downwelling)?shortwave(down|incoming)?"
    r"|allskysfcswdwn|fglberg|pyranometer|insolation|mea|gre000[zh]0|globalexposure|globalhorizontal",
    "dhi": rf"{_HORIZONTAL}(dhi|diff?|diff?us[eaoni]*|difuzn[oi]|rozproszone)(sky)?{_HORIZONTAL}"
    r"|g?dh|swdiff?|gd|gdh|kdiff|difh|diffusstrahlung|diffusestrahlung|himmelsstrahlung|allskysfcswdiff"
    r"|fdlberg",
    "dni": r"dni|bni|dn|g?bn|gbn|kdir|(direct[ea]?|dir|beam)n(orm|ormale?)?|normal(direct|beam)"
    r"|allskysfcswdni|pyrheliometer",
    "bhi": r"bhi|gbh|bh|(direct|dir|beam)(h|hor|horiz|horizontal)|horizontal(direct|beam)",
    "direct": r"direct[ea]?|dir|beam|direktn?[eo]?|direktstrahlung|diretta",
    "tilted": r".*(poa|gti|planeofarray|tilt|inclin|geneigt|inplane|moduleplane).*|gi|gt",
    "temp_air": r"(air|amb|ambient|outdoor|outside|drybulb|luft)?(t|temp|temperatur[ea]?)"
    r"(air|amb|ambient|a|c|f|2m|out|dry|ext)?|drybulb|tdry|tg",
    "wind_speed": r"(windspeed|wspd|ws|wind|windgeschwindigkeit|windvel|windvelocity)(\d+m?)?(ms)?",
    "sunshine": r"(bright)?(sunshine|sun)(duration|hours?|hrs|h|time)?|ssd|sd|sdk|ssh|n|insolacion"
    r"|sonnenschein(dauer|stunden)?|sonnenstunden|ensoleillement|hourssunshine|durationsunshine",
    "temp_max": r"(air)?(t|temp|temperature)max(imum)?|max(imum)?(air)?(t|temp|temperature)|txk?",
    "temp_min": r"(air)?(t|temp|temperature)min(imum)?|min(imum)?(air)?(t|temp|temperature)|tnk?",
    "cloud": r"(total)?cloud(s|iness|cover|amt|amount|daytimetotal)?|totcld|nm|c|cc",
    "station": r"stn|station|stations?(id|no|nr|number|code)",
    "latitude": r"lat|latitude",
    "longitude": r"lon|long|lng|longitude",
}
#: Words that tell the quantity in a longer name, such as "Global CMP22 [W/m2]".
_KEYWORDS = {
    "dhi": r"dhi|diff?|diff?us\w*",
    "dni": r"dni|(direct|beam) normal",
    "ghi": r"ghi|glob|global\w*|pyranomet\w*|solar (rad|irr)\w*|irradiance|insolation",
}
#: Words that make such a name something else: a statistic, a flag, or other light.
_OTHER_WORDS = re.compile(
    r"\b(max|min|std|sd|dev|flag|q[cfn]|qual|source|uncert|err|clear|clr|cs|illum|lux|uv|par\b|ppfd"
    r"|net|ref|up|out|long|lw|ir\b|infra|therm|temp|extra|toa|top|index|frac|ratio|volt|mv|count|id\b"
    r"|north|south|east|west|vert|press|time|albedo|tilt|inclin|poa|cumul|accum|rear|back|[nesw]?\d*90)"
)
_DATE = r"date|datum|fecha|data|dato|dia|дата"
_TIME = r"time|zeit|uhrzeit|heure|hora|ora|tijd|cas|czas|tid|время|час"
_TIME_FILLERS = re.compile(
    r"\b(utc|gmt|ut|lst|lt|cet|cest|mez|mesz|[ecmp][sd]t|local|standard|solar|plus|minus|start"
    r"|begin|beginning|end|ending|middle|centre|center|of|and|the|iso|\d+|(utc|gmt|plus|minus)\d+)\b"
)
_TIMES = {
    "year": r"year|yr|yyyy|yy|iy|jahr|annee|an|ano|anno|jaar|leto|rok",
    "month": r"month|mo|mon|monat|mois|mes|mese|maand|mesec|miesiac",
    "day": r"day|dy|tag|jour|dia|giorno|dag|dan|dzien",
    "doy": r"doy|dayyear|yearday|yday|julianday|jday",
    "hour": r"hours?|hr|hh|stunde|uur|ura|godzina|houryear|hourday|hoy",
    "minute": r"minute|min|mi|mn|imin|minuto|minuta",
    "second": r"second|sec",
    "half": r"ampm",
    "stamp": rf"(mess|measurement|observation|obs|valid|reference|unix)?({_DATE}|{_TIME})"
    rf"(und|et|y|in|e)?({_DATE}|{_TIME}|stamp|day)?|zeitstempel|zeitpunkt|horodatage|yyyymmdd\w*"
    r"|hhmm|epoch|period|interval|ts|dt|stamp|observationperiod",
}
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_OFFSET = re.compile(r"(?:utc|gmt)[ _]*(\+|-|−|plus|minus)[ _]*(\d{1,2})(?::?(\d\d)|([.,]\d+))?")


@dataclass(frozen=True)
class Column:
    """A column: its position from 0, its name as written, what it holds ("" if unknown).

    `is_guess` where only a part of the name was recognised.
    """

    index: int
    name: str
    role: str = ""
    unit: Unit | None = None
    is_guess: bool = False


def describe(index: int, name: str, unit_text: str = "") -> Column:
    """Recognise a column from its name and, where the table has a row of units, its unit."""
    name = " ".join(name.strip().lstrip("#%").split())
    text = plain(name)
    # PVGIS puts part of the name in brackets: G(h), Gb(n).
    text = re.sub(r"\b([gh][bd]?)\(([hni])\)", r"\1\2", text)
    bare = _BRACKETS.sub(" ", text)
    role = _match(_TIMES, _TIME_FILLERS.sub("", _words(bare)))
    if role or re.fullmatch(r"utc|gmt|lst|[ecmp]st|start|end", bare.strip()):
        return Column(index, name, role or "stamp")
    words = _words(UNIT_IN_NAME.sub(" ", bare))
    core = _FILLERS.sub("", words).replace(" ", "")
    role = _match(_QUANTITIES, core) or _match(_QUANTITIES, _words(bare))
    if not role and not core and _LIGHT_WORD.search(words):
        role = "ghi"
    is_guess = not role and not _OTHER_WORDS.search(_words(text))
    if is_guess:
        found = (key for key, word in _KEYWORDS.items() if re.search(rf"\b({word})\b", words))
        role = next(found, "")
    if role == "ghi" and re.fullmatch(_QUANTITIES["tilted"], _words(text).replace(" ", "")):
        role = "tilted"
    kind = role if role in ("temp_air", "temp_max", "temp_min", "wind_speed", "sunshine") else ""
    unit = parse_unit(plain(unit_text), kind or role) or parse_unit(text, kind or role)
    return Column(index, name, role, unit, is_guess)


def plain(text: str) -> str:
    """Lower case without accents; superscripts become digits, and camelCase becomes words."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text)
    decomposed = unicodedata.normalize("NFKD", text.lower().replace("ł", "l"))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def stated_offset_h(text: str) -> float | None:
    """The UTC offset that a name or a title states, as in "time (UTC+1)"."""
    text = text.lower()
    if match := _OFFSET.search(text):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float((match[4] or "0").replace(",", "."))
        return hours if match[1] in ("+", "plus") else -hours
    return 0.0 if re.search(r"(?<![a-z])(utc|gmt)(?![a-z])", text) else None


def stated_position(name: str) -> float | None:
    """Where in its interval a stamp lies, from 0 to 1, if the column's name says so."""
    words = _words(plain(name))
    for pattern, position in (("start|begin(ning)?", 0.0), ("middle|cent(re|er)", 0.5)):
        if re.search(rf"\b({pattern})\b", words):
            return position
    return 1.0 if re.search(r"\bend(ing)?\b", words) else None


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text))


def _match(patterns: dict[str, str], words: str) -> str:
    joined = words.replace(" ", "")
    return next((role for role, pattern in patterns.items() if re.fullmatch(pattern, joined)), "")
