"""A modelled series against a measured one: reading, matching in time, and the figures."""
