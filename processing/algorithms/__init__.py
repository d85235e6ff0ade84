"""One declaration per algorithm, shared by QGIS, the command and the Python API."""
