"""All that Coordfit knows of CRSs. PROJ is reached through GDAL or pyproj, by late import."""
