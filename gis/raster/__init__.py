"""Applying a fit to rasters: one in `transform`, with its `options`, and many in `atlas`."""
