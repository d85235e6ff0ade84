"""Horizons, and the light that passes them."""
