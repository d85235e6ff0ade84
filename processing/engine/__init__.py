"""All computation. Nothing here imports QGIS or Qt."""
