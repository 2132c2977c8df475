"""The sample: a digitized plan of garden plots, its marks and a survey; and a scan of it."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsFillSymbol, QgsMarkerSymbol, QgsProcessingUtils, QgsVectorLayer

from ..core.points.inputs import Settings, control_points
from ..formats.resources import RESOURCES
from ..job.job import Job
from ..job.origin import Origin
from .crs import layer_crs
from .overlays.symbols import label
from .points.datasets import dataset_of
from .points.sources import add_source, systems_for
from .vector.layers import memory_layers

_PLOTS = {"color": "#f3e9d2", "outline_color": "#9a8866", "outline_width": "0.2"}
# Two corners, on the scan and on the ground, each clicked a few metres off.
_CLICKS = [(126, -742), (869, -133)], [(471228, 5523445), (471427, 5523705)]


class Sample(NamedTuple):
    plan_marks: QgsVectorLayer
    survey: QgsVectorLayer
    plan: QgsVectorLayer


def load_sample() -> Sample:
    """As temporary layers, so that trying things out changes no file."""
    sample = Sample(*map(_copy, Sample._fields))
    sample.plan.renderer().setSymbol(QgsFillSymbol.createSimple(_PLOTS))
    for points in (sample.plan_marks, sample.survey):
        points.renderer().setSymbol(
            QgsMarkerSymbol.createSimple({"color": "#555555", "size": "1.2"})
        )
    label(sample.plan_marks, "no")
    return sample


def load_plots() -> QgsVectorLayer:
    """As they are today: the reference for the scan."""
    plots = _copy("plots")
    plots.renderer().setSymbol(QgsFillSymbol.createSimple(_PLOTS))
    return plots


def add_scan(plots: QgsVectorLayer) -> Job:
    """Add a temporary copy of it to the project, and give a fit to two rough pairs."""
    copy = QgsProcessingUtils.generateTempFilename("old_plan.png")
    scan = add_source(Path(shutil.copyfile(RESOURCES / "sample" / "old_plan.png", copy)))
    systems, origin = systems_for(scan, layer_crs(plots)), Origin(scan=dataset_of(scan))
    return Job(control_points(*_CLICKS), systems, settings=Settings("auto"), origin=origin)


def _copy(name: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    file = QgsVectorLayer(str(RESOURCES / "sample" / f"{name}.shp"), name, "ogr", options)
    return memory_layers(name, file.fields(), file.wkbType(), file.crs(), file.getFeatures())[0]
