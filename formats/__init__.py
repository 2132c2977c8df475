"""Files to and from a job, and nothing else. No Qt; GDAL only by late import."""
