"""Where a raster's pixels go: their way through a fit, the crop, and the output's grid."""
