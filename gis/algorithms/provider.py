from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...formats.resources import RESOURCES
from .fit_file import FitFile
from .fit_layers import FitLayers
from .match import Match
from .transform_raster import TransformRaster
from .transform_vector import TransformVector


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "coordfit"

    def name(self) -> str:
        return "Coordfit"

    def icon(self) -> QIcon:
        return QIcon(str(RESOURCES / "icon.svg"))

    def loadAlgorithms(self) -> None:
        for algorithm in (FitLayers, FitFile, Match, TransformVector, TransformRaster):
            self.addAlgorithm(algorithm())
