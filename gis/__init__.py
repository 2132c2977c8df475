"""QGIS and GDAL without widgets. What vectors and rasters share stands at this level."""
