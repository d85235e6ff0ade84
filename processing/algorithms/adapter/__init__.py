"""Declarations as QGIS algorithms: parameters -> job -> layers."""
