"""Applying a fit to several layers at once, in three steps that suit a background task."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsMapLayer,
    QgsPointCloudLayer,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..core.errors import CoordfitError
from ..core.text import listing, tr
from ..formats.files import new_folder
from ..job.mapping import Mapping
from ..job.notices import losses_first
from .crs import preferring
from .names import file_stem, free_name, output_title
from .progress import Progress
from .raster.batch import RasterBatch
from .raster.options import RasterOptions
from .vector.batch import VectorBatch
from .vector.change_list import ChangeList
from .vector.files import Destination, layer_names
from .vector.in_place import Edit
from .vector.snapshot import snapshot
from .vector.transform import VectorOptions


@dataclass(frozen=True)
class Outputs:
    """For vectors temporary layers, or one `geopackage`, or a file per layer in a `folder`."""

    geopackage: Path | None = None
    folder: Path | None = None
    extension: str = ".gpkg"
    rasters: Sequence[Path] = ()  # one for each raster layer, in their order

    def list_of_changes(self) -> Path:
        folder = self.folder or (self.geopackage and self.geopackage.parent)
        folder = folder or new_folder(Path(QgsProcessingUtils.tempFolder()))
        return Outputs(folder=folder, extension=".csv").destinations(["changes"])[0].path

    def destinations(self, names: Sequence[str]) -> list[Destination]:
        """None for temporary layers. No existing file or layer is ever among them."""
        if self.geopackage:
            taken = layer_names(self.geopackage)
        elif self.folder:
            taken = [file.name.partition(".")[0] for file in self.folder.glob("*")]
        else:
            return []
        destinations = []
        for name in names:
            taken.append(free_name(file_stem(name), taken))
            path = self.geopackage or Path(self.folder or "", taken[-1] + self.extension)
            destinations.append(Destination(path, taken[-1]))
        return destinations


def why_not(layer: QgsMapLayer) -> str:
    """Empty for a layer that can be transformed."""
    if isinstance(layer, QgsVectorLayer) or layer.providerType() == "gdal":
        return ""
    if isinstance(layer, QgsPointCloudLayer):
        return tr("A point cloud: save the fit, then run coordfit apply fit.json in.laz out.laz")
    return tr("Only vector layers and raster files can be transformed. Export it as one first.")


@dataclass(frozen=True)
class Options:
    vectors: VectorOptions = field(default_factory=VectorOptions)
    rasters: RasterOptions = field(default_factory=RasterOptions)
    selected_only: bool = False  # of vector layers; one without a selection is passed over
    lists_changes: bool = False  # to the areas and coordinates of vector layers
    vectors_in_fit_crs: bool = False  # that the fit was made in, and not the target's


class Batch:
    """Make it on the main thread, `run` it on any, and fetch its `layers` on the main one.

    It writes all of its outputs, or none.
    """

    def __init__(
        self,
        layers: Sequence[QgsMapLayer],
        mapping: Mapping,
        outputs: Outputs,
        options: Options,
        context: QgsCoordinateTransformContext,
    ) -> None:
        rasters = [layer for layer in layers if isinstance(layer, QgsRasterLayer)]
        vectors = [layer for layer in layers if layer not in rasters]
        self._passed_over: list[str] = []
        if options.selected_only and vectors:
            vectors, self._passed_over = _with_selection(vectors)
        mapping, self._count = preferring(mapping, context), len(layers)
        of_vectors = mapping.in_fit_crs() if options.vectors_in_fit_crs else mapping
        self._way = of_vectors, context, options.vectors
        edited, copied = (vectors, []) if options.vectors.in_place else ([], vectors)
        self._edits = [Edit(layer, *self._way, options.selected_only) for layer in edited]
        self._changes: ChangeList | None = None
        if options.lists_changes and vectors:
            self._changes = ChangeList(outputs.list_of_changes(), *self._way)
            # Now, as a snapshot would see the edit once the user saves it.
            self._changes.add(
                [snapshot(each, options.selected_only) for each in edited], Progress()
            )
        as_drawings = bool(outputs.folder) and outputs.extension == ".dxf"
        self._vectors = VectorBatch(
            copied, outputs.destinations, as_drawings, options.selected_only
        )
        self._rasters = RasterBatch(rasters, outputs.rasters, mapping, options.rasters)
        self.replaces = self._rasters.replaces  # the files to ask about
        self.writes_world_files = self._rasters.writes_world_files

    def edit(self) -> None:
        """Those in place. Call it before the user can change the layers again."""
        for edit in self._edits:
            edit.apply()

    def run(self, progress: Progress) -> None:
        with ExitStack() as finished:
            for index, job in enumerate(self._rasters.jobs):
                finished.enter_context(job.written(progress.part(index, self._count)))
            progress = progress.rest(len(self._rasters.jobs) / self._count)
            if self._changes:
                finished.enter_context(self._changes.written())
                self._changes.add(self._vectors.features, progress.first(0.5))
                progress = progress.rest(0.5)
            self._vectors.run(*self._way, progress)

    @property
    def notices(self) -> list[str]:
        of_edits = [notice for edit in self._edits for notice in edit.notices]
        of_rasters = [notice for job in self._rasters.jobs for notice in job.notices]
        of_vectors = [*self._vectors.notices, *(self._changes.notices if self._changes else ())]
        return losses_first([*of_edits, *of_vectors, *of_rasters, *self._passed_over])

    @property
    def edits_layers(self) -> bool:
        return bool(self._edits)

    def layers(self) -> list[QgsMapLayer]:
        """The new ones. A layer that is edited, or gets a world file, moves itself instead."""
        layers = [*self._vectors.layers(output_title), *self._rasters.layers()]
        return [*layers, self._changes.layer()] if self._changes else layers


def _with_selection(layers: list[QgsVectorLayer]) -> tuple[list[QgsVectorLayer], list[str]]:
    """And a notice on the others."""
    chosen = [layer for layer in layers if layer.selectedFeatureCount()]
    if not chosen:
        raise CoordfitError(
            tr("No features of these layers are selected. Select some, or use all.")
        )
    others = listing([layer.name() for layer in layers if layer not in chosen])
    text = tr("Passed over, as nothing of them is selected: {layers}.", layers=others)
    return chosen, [text] if others else []
