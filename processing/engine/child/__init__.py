"""The process in which QGIS runs the engine. Imports only the standard library."""
