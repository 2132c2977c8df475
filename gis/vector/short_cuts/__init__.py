"""Quick ways for an affine fit of a whole GeoPackage table or Shapefile."""
