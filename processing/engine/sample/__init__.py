"""A made-up town, for trying Rooflux without data of one's own."""
