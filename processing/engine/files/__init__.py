"""Reading and writing GIS files safely."""
