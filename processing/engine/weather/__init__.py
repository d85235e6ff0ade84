"""Weather files in, one checked hourly year out."""
