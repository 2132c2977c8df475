"""One vector file through the dialog's batch, Processing or the command."""

import io
from contextlib import redirect_stderr
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from jobs import solved
from osgeo import ogr, osr
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject
from running import provider
from scenes import GRID, turn

from coordfit.command.parser import parser
from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.progress import Progress
from coordfit.gis.vector.layers import open_layer
from coordfit.gis.vector.transform import VectorOptions

DOORS = ("dialog", "processing", "command")
OFFSET = np.array([500000.0, 6000000.0])


def shift(**options):
    return solved(GRID, GRID + OFFSET, **options)


def turned(points):
    """By 30°, and twice as large."""
    return 2 * np.asarray(points, float) @ turn(30).T + OFFSET


def turning(**options):
    return solved(GRID, turned(GRID), **options)


def package(path, rows, fields=(), crs=None, kind=ogr.wkbUnknown):
    """Written by GDAL. A row is WKT, or that and values; a field is a name and a type."""
    reference = osr.SpatialReference() if isinstance(crs, str) else crs
    if isinstance(crs, str):
        reference.SetFromUserInput(crs)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    table = dataset.CreateLayer(path.stem, reference, kind)
    for name, field_type in fields:
        table.CreateField(ogr.FieldDefn(name, field_type))
    for row in rows:
        wkt, *values = (row,) if isinstance(row, str) else row
        feature = ogr.Feature(table.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt) if wkt else None)
        for index, value in enumerate(values):
            feature.SetFieldNull(index) if value is None else feature.SetField(index, value)
        table.CreateFeature(feature)
    return path


class Listener(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.heard = []

    def pushWarning(self, text):
        self.heard.append(text)

    def pushInfo(self, text):
        self.heard.append(text)

    def reportError(self, text, _fatal=False):
        self.heard.append(f"ERROR {text}")


@dataclass
class Outcome:
    path: Path
    notices: str

    def features(self):
        dataset = ogr.Open(str(self.path))
        return [feature.Clone() for feature in dataset.GetLayer(0)]

    def geometries(self):
        return [each.geometry() and each.geometry().Clone() for each in self.features()]

    def wkts(self):
        return [each and each.ExportToIsoWkt() for each in self.geometries()]

    def reference(self):
        dataset = ogr.Open(str(self.path))
        return dataset.GetLayer(0).GetSpatialRef().Clone()


def through(door, source, result, ending=".gpkg", inverse=False, **options):
    """The output is in a new folder beside the `source`. The project is the current one."""
    folder = source.parent / f"{door}-{len(list(source.parent.iterdir()))}"
    folder.mkdir()
    output, fit = folder / f"{source.stem}{ending}", folder / "saved.json"
    if door == "dialog":
        return Outcome(output, _in_a_batch(source, output, result, inverse, options))
    save_fit(result, fit)
    if options.get("changes"):
        options["changes"] = str(folder / "changes.csv")
    way = _in_processing if door == "processing" else _by_command
    return Outcome(output, way(source, output, fit, {"inverse": inverse, **options}))


def _in_a_batch(source, output, result, inverse, options):
    lists_changes, in_fit_crs = options.pop("changes", False), options.pop("in_fit_crs", False)
    batch = Batch(
        [open_layer(str(source), source.stem)],
        result.mapping.inverse() if inverse else result.mapping,
        Outputs(folder=output.parent, extension=output.suffix),
        Options(
            VectorOptions(**options), lists_changes=lists_changes, vectors_in_fit_crs=in_fit_crs
        ),
        QgsProject.instance().transformContext(),
    )
    batch.run(Progress())
    assert all(layer.isValid() for layer in batch.layers())
    return "\n".join(batch.notices)


def _in_processing(source, output, fit, options):
    context, listener = QgsProcessingContext(), Listener()
    context.setProject(QgsProject.instance())
    parameters = {"INPUT": str(source), "FIT": str(fit), "OUTPUT": str(output)}
    parameters.update({name.upper(): value for name, value in options.items()})
    provider().algorithm("transformvector").run(parameters, context, listener, {}, False)
    return "\n".join(listener.heard)


def _by_command(source, output, fit, options):
    words = ["apply", str(fit), str(source), str(output)]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        words += [] if not value else [flag] if value is True else [flag, str(value)]
    given = parser().parse_args(words)
    with redirect_stderr(io.StringIO()) as said:
        given.run(given)
    return said.getvalue().strip()
