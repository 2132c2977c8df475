"""GDAL's spatial references to and from Coordfit's text, with nothing lost on the way."""

from __future__ import annotations

import importlib
import re
from typing import Any

from . import proj


def is_placeholder(wkt: str) -> bool:
    """A GeoPackage without a CRS names one all the same."""
    return (
        re.match(r'\w+\["Undefined (geographic |Cartesian )?SRS"', wkt, re.IGNORECASE) is not None
    )


def gdal_crs_text(reference: Any) -> str | None:
    if reference is None or reference.IsLocal():
        return None
    authority, code = reference.GetAuthorityName(None), reference.GetAuthorityCode(None)
    text = str(reference.ExportToWkt(["FORMAT=WKT2_2019", "MULTILINE=NO"]))
    if is_placeholder(text):
        return None
    # GDAL gives a CRS with a datum shift of its own the code of the one without.
    if authority and code and not text.startswith("BOUNDCRS"):
        text = f"{authority}:{code}"
    has_epochs = hasattr(reference, "GetCoordinateEpoch")  # from GDAL 3.4
    return proj.with_epoch(text, reference.GetCoordinateEpoch() if has_epochs else None)


def gdal_reference(crs: str | None) -> Any:
    """What every writer of a file hands to GDAL. None for none."""
    if crs is None:
        return None
    osr = importlib.import_module("osgeo.osr")
    reference, epoch = osr.SpatialReference(proj.as_wkt(crs)), proj.epoch_of(crs)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    if epoch and hasattr(reference, "SetCoordinateEpoch"):
        reference.SetCoordinateEpoch(epoch)
    return reference
