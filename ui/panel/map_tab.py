from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.compat import GEOMETRY_LAYERS, RASTER_LAYERS
from ..messages import showing_refusals
from ..opacity_slider import OpacitySlider
from ..widgets import LayerBox, Notice, NumberEdit, Text, button, column, form, row
from ..workspace import Workspace
from .tab import Tab


class MapTab(Tab):
    """How the fit is shown on the map."""

    saving_requested = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._factor, self._notice = NumberEdit(), Notice()
        self._factor.setObjectName("exaggeration")
        self._factor.setToolTip(tr("Of arrows, ellipses and the grid. Empty is automatic."))
        self._factor.editingFinished.connect(self._set_factor)
        self._preview = LayerBox(RASTER_LAYERS | GEOMETRY_LAYERS, allow_none=True)
        self._preview.setObjectName("preview_layer")
        self._preview.setToolTip(tr("A source layer, to see where the fit puts it"))
        self._preview.activated.connect(
            lambda: workspace.set_source_layer(self._preview.currentLayer())
        )
        hint = Text(
            tr(
                "The group Coordfit in the Layers panel has more to tick: the 95 % ellipses, the "
                "precision across the source, the best place for one more point, and with local "
                "distortion its scale and rotation."
            )
        )
        self._save = button(
            tr("Save these layers…"), self.saving_requested.emit, tr("To a GeoPackage")
        )
        settings = form(
            (tr("Exaggeration"), self._factor),
            (tr("Preview"), self._preview),
            (tr("Opacity"), OpacitySlider(workspace)),
        )
        self.set_content(column(settings, self._notice, hint, row(self._save, None), None))

    def redraw(self) -> None:
        workspace = self.workspace
        self._factor.set_value(workspace.chosen_exaggeration)
        factor = workspace.style.exact(workspace.exaggeration)
        self._factor.setPlaceholderText(tr("automatic: {factor}", factor=factor))
        self._preview.setLayer(workspace.source_layer)
        self._save.setEnabled(workspace.result is not None)

    def _set_factor(self) -> None:
        with showing_refusals(self._notice):
            factor = self._factor.value()
            if factor is not None and not 1e-3 <= factor <= 1e12:
                raise CoordfitError(tr("Give a positive exaggeration, or none for automatic."))
            if factor != self.workspace.chosen_exaggeration:
                self.workspace.set_exaggeration(factor)
