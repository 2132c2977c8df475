"""The sample: a digitized plan of garden plots, its marks, and a survey of them."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsFillSymbol, QgsMarkerSymbol, QgsVectorLayer

from ..formats.resources import RESOURCES
from .overlays.symbols import label
from .vector.layers import memory_layers


class Sample(NamedTuple):
    plan_marks: QgsVectorLayer
    survey: QgsVectorLayer
    plan: QgsVectorLayer


def load_sample() -> Sample:
    """As temporary layers, so that trying things out changes no file."""
    sample = Sample(*map(_copy, Sample._fields))
    plots = {"color": "#f3e9d2", "outline_color": "#9a8866", "outline_width": "0.2"}
    sample.plan.renderer().setSymbol(QgsFillSymbol.createSimple(plots))
    for points in (sample.plan_marks, sample.survey):
        points.renderer().setSymbol(
            QgsMarkerSymbol.createSimple({"color": "#555555", "size": "1.2"})
        )
    label(sample.plan_marks, "no")
    return sample


def _copy(name: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    file = QgsVectorLayer(str(RESOURCES / "sample" / f"{name}.shp"), name, "ogr", options)
    return memory_layers(name, file.fields(), file.wkbType(), file.crs(), file.getFeatures())[0]
