"""Files to and from the core's values. No Qt; GDAL and PROJ only by late import."""
