"""Rooflux: roof solar potential from airborne LiDAR."""

__version__ = "0.1.0"
