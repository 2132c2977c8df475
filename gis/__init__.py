"""QGIS and GDAL without widgets: layers in, layers out, and the Processing algorithms."""
