"""Quick ways for a whole GeoPackage table or Shapefile, where only its vertices change."""
