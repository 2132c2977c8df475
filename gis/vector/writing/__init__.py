"""One table through GDAL, in any format, with an account of what that could not hold."""
