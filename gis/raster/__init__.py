"""Applying a fit to rasters: its options, placing, resampling and the output files."""
