"""Finding pairs between two files, for the command line."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsMapLayer, QgsRasterLayer

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...formats.match_inputs import MatchInput
from ...formats.readers.gdal_layers import named
from ...job.job import Job
from ...job.matching.landmarks import Landmarks
from ...job.matching.start import blank
from ...job.pairing import PointList
from ..crs import layer_crs, qgis_crs
from ..standalone import interruptible, start_qgis
from ..vector.whole_file import has_geometries, vector_layers
from . import begun, pair_finder
from .vectors import Shapes, find_between


def match_files(
    source: MatchInput,
    reference: MatchInput,
    prepared: Callable[[Job], Job],
    report: Callable[[float], None],
) -> Job:
    """`prepared` gives a job without points its settings and its start."""
    start_qgis()
    ours = source.listed or _layer(source, "--sheet")
    theirs = reference.listed or _layer(reference, "--target-sheet")
    if isinstance(ours, QgsRasterLayer) and isinstance(theirs, PointList):
        text = tr("A scan is matched with lines, areas or a picture, and {name} has only points.")
        raise CoordfitError(text.format(name=theirs.name))
    with interruptible(report) as progress:
        if not (isinstance(ours, PointList) or isinstance(theirs, PointList)):
            return pair_finder(prepared(begun(ours, theirs)), [ours], [theirs])(progress)
        sides = _side(ours), _side(theirs)
        return find_between(prepared(blank(*sides)), *sides, progress)


def _side(given: PointList | QgsMapLayer) -> Landmarks | Shapes:
    if isinstance(given, PointList):
        return Landmarks(given.in_dimension(2))
    return Shapes.of([given], layer_crs(given))


def _layer(given: MatchInput, flag: str) -> QgsMapLayer:
    path = given.path
    layers = {each.name(): each for each in vector_layers(path) if has_geometries(each)}
    filled = [name for name, layer in layers.items() if layer.featureCount()] or list(layers)[:1]
    if given.sheet and layers:
        filled = [named(path, list(layers), given.sheet)]
    if len(filled) > 1:
        text = tr("{name} has several layers: {layers}. Choose one with {flag}.")
        raise CoordfitError(text.format(name=path.name, layers=listing(filled, 30), flag=flag))
    layer = layers[filled[0]] if filled else QgsRasterLayer(str(path))
    if not layer.isValid():
        text = tr(
            "GDAL finds neither geometries nor a raster in {name}. If it is a list of points, let "
            "its name end in .csv or .txt."
        )
        raise CoordfitError(text.format(name=path.name))
    layer.setName(f"{path.name} ({layer.name()})" if len(layers) > 1 else path.name)
    if given.crs:
        layer.setCrs(qgis_crs(given.crs))
    return layer
