"""Applying a fit to a file without QGIS."""
