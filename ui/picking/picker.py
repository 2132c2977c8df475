"""Keeps the source's panel on the current fit, for as long as the user wants it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt

from ...gis.points.sources import shown_as_source
from ..messages import showing_refusals
from ..workspace import Workspace
from .cropper import Cropper
from .pair_maker import PairMaker
from .source_dock import SourceDock


class Picker(QObject):
    def __init__(self, workspace: Workspace, iface: Any, parent: QObject) -> None:
        super().__init__(parent)
        self.is_on = False  # also while the current fit has no source to show
        self._workspace, self._iface, self._bar = workspace, iface, iface.messageBar()
        self._dock = SourceDock(workspace, iface.mainWindow())
        iface.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self._dock)
        self._dock.hide()
        self._pairs = PairMaker(workspace, self._dock, iface.mapCanvas(), self._bar)
        self._cropper = Cropper(workspace, self._dock, self._bar)
        self._shown: object = None  # the source, and the coordinates that it is shown in
        self._layer_ids: list[str] = []  # of the project's layers that the dock depends on
        self._dock.closed.connect(self.stop)
        self._dock.crop.toggled.connect(self._take_tool)
        workspace.changed.connect(self._follow_workspace)
        workspace.switched.connect(self._drop_unfinished)
        QgsProject.instance().layersWillBeRemoved.connect(self._put_away_without)

    def start(self) -> bool:
        """False if there is nothing to pick on."""
        self.is_on = True
        self._put_away()
        with showing_refusals(self._bar):
            self._show()
        return self._shown is not None

    def stop(self) -> None:
        self.is_on = False
        self._put_away()

    def close(self) -> None:
        self.stop()
        self._iface.removeDockWidget(self._dock)
        self._pairs.close()
        sip.delete(self._dock)

    @property
    def _wanted(self) -> object:
        layer, draft = self._workspace.source_layer, self._workspace.draft
        if not self.is_on or layer is None or draft.points.dimension == 3:
            return None
        systems = draft.systems
        return layer.id(), systems.source_space, systems.source_crs, systems.source_geotransform

    def _follow_workspace(self) -> None:
        if self._wanted is None:
            self._put_away()
        elif self._wanted != self._shown:
            with showing_refusals(self._bar):
                self._show()
        else:
            self._redraw()

    def _show(self) -> None:
        workspace, layer = self._workspace, self._workspace.source_layer
        if layer is None:
            return
        layers = shown_as_source(layer, workspace.draft.systems, workspace.job)
        self._shown, self._layer_ids = self._wanted, [each.id() for each in (layer, *layers)]
        self._drop_unfinished()
        self._dock.show_source(layer, layers)
        self._dock.crop.setVisible(layer.providerType() == "gdal")
        self._dock.crop.setChecked(self._dock.crop.isChecked() and layer.providerType() == "gdal")
        self._take_tool()
        self._redraw()

    def _redraw(self) -> None:
        self._dock.show_points()
        self._pairs.redraw()
        self._cropper.redraw()

    def _take_tool(self) -> None:
        is_shown, crops = self._shown is not None, self._dock.crop.isChecked()
        self._pairs.set_active(is_shown and not crops)
        self._cropper.set_active(is_shown and crops)

    def _drop_unfinished(self) -> None:
        self._pairs.drop_pending()
        self._cropper.drop_sketch()

    def _put_away(self) -> None:
        self._shown, self._layer_ids = None, []
        self._dock.crop.setChecked(False)
        self._take_tool()
        self._dock.put_away()

    def _put_away_without(self, removed: list[str]) -> None:
        if set(removed) & set(self._layer_ids):
            self._put_away()
