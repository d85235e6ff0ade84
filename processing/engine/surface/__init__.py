"""Grids, their place on the Earth, and the 2.5D surfaces kept on them."""
