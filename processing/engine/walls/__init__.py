"""The walls under the roofs, and the light on them."""
