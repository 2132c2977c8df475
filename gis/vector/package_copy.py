"""The short cut for an affine fit from GeoPackage to GeoPackage: GDAL does it all."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsCoordinateTransformContext, QgsWkbTypes

from ...core.text import tr
from ...core.transformation import AffineTransformation
from ...formats.exports.pipelines import affine_step
from ...job.crs import proj
from ...job.crs.properties import horizontal
from ...job.mapping import Mapping
from ..compat import POINT_FAMILY, UNKNOWN_TYPE
from ..crs import crs_text, qgis_crs
from ..notices import crs_notice
from ..progress import Progress, gdal_work
from .features import Features
from .files import Destination
from .transform import TransformedFeatures, VectorOptions


class PackageCopy:
    def __init__(self, features: Features, mapping: Mapping, progress: Progress) -> None:
        self._input, self._mapping, self._progress = features, mapping, progress
        self.name, self.wkb_type, self.crs = (
            features.name,
            features.wkb_type,
            qgis_crs(mapping.to_crs),
        )
        notice = crs_notice(crs_text(features.crs), mapping.from_crs, False)
        self.notices = [f"{self.name}: {notice}"] if notice else []

    def write(self, destination: Destination, stand_in: Path) -> None:
        path, table = self._input.table or ("", "")
        crs = proj.as_wkt(str(self._mapping.to_crs))
        options = [
            "-f",
            "GPKG",
            "-nln",
            destination.layer_name,
            "-preserve_fid",
            "-gt",
            "unlimited",
        ]
        options += ["-s_srs", crs, "-t_srs", crs, "-ct", self._operation(crs)]
        options += ["-update"] * stand_in.exists()
        with gdal_work(
            tr("Cannot write {path}.", path=destination.path), self._progress
        ) as callback:
            gdal.VectorTranslate(
                str(stand_in), path, options=options, layers=[table], callback=callback
            )

    def _operation(self, crs: str) -> str:
        """GDAL hands PROJ the axes in their official order, which may be north first."""
        reference, mapping = osr.SpatialReference(crs), self._mapping
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        first = reference.GetDataAxisToSRSAxisMapping()[0] - 1
        order = [first, 1 - first, 2][: mapping.dimension]
        linear = mapping.directed_linear
        return affine_step(
            AffineTransformation(linear.matrix[np.ix_(order, order)], linear.translation[order])
        )


def transformed(
    features: Features,
    mapping: Mapping,
    context: QgsCoordinateTransformContext,
    options: VectorOptions,
    progress: Progress,
    destination: Destination | None,
) -> TransformedFeatures | PackageCopy:
    """By the short cut where that gives the same result."""
    kind, expected = features.wkb_type, qgis_crs(mapping.from_crs)
    if (
        features.table
        and destination
        and destination.is_geopackage
        and mapping.is_affine
        and mapping.to_crs
        and horizontal(mapping.to_crs)["type"] == "ProjectedCRS"
        and QgsWkbTypes.geometryType(kind) != POINT_FAMILY  # GDAL fails on an empty point
        and not options.add_precision
        and QgsWkbTypes.flatType(QgsWkbTypes.singleType(kind)) != UNKNOWN_TYPE
        and (mapping.keeps_circles or not QgsWkbTypes.isCurvedType(kind))
        and (QgsWkbTypes.hasZ(kind) or not mapping.needs_z)
        and (features.crs == expected or not (features.crs.isValid() and expected.isValid()))
    ):
        return PackageCopy(features, mapping, progress)
    return TransformedFeatures(features, mapping, context, options, progress)
