"""The toolbox groups, by their ids."""

from ...engine.text import tr

ROOFS, STAGES, SKY, WEATHER, ENVELOPE = "roofs", "stages", "sky", "weather", "envelope"

NAMES = {
    ROOFS: tr("Roofs and PV"),
    STAGES: tr("Surfaces and shade"),
    SKY: tr("Sky"),
    WEATHER: tr("Weather"),
    ENVELOPE: tr("Walls and windows"),
}
