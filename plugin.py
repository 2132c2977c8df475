"""Adds Coordfit's actions and its Processing provider to QGIS, and removes them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

from .core.text import set_translator, tr
from .formats.resources import RESOURCES
from .gis.algorithms.provider import Provider
from .gis.project import stored_entries

if TYPE_CHECKING:
    from .ui.window import Windows

_MENU = "&Coordfit"


class CoordfitPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._actions: list[Any] = []
        self._windows: Windows | None = None
        set_translator(lambda text: QCoreApplication.translate("Coordfit", text))

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction

        self.initProcessing()
        for text, act in (
            (tr("Fit a Transformation…"), lambda: self.windows().show_dialog()),
            (tr("Show the Report"), lambda: self.windows().show_panel()),
            (tr("Load the Sample"), lambda: self.windows().load_sample()),
            (tr("Load the Sample Scan"), lambda: self.windows().load_sample_scan()),
            (tr("Help"), lambda: self.windows().show_help()),
        ):
            self._actions.append(QAction(text, self._iface.mainWindow()))
            self._actions[-1].triggered.connect(act)
            self._iface.addPluginToVectorMenu(_MENU, self._actions[-1])
            self._iface.addPluginToRasterMenu(_MENU, self._actions[-1])
        self._actions[0].setIcon(QIcon(str(RESOURCES / "icon.svg")))
        self._iface.addToolBarIcon(self._actions[0])
        self._iface.projectRead.connect(self._restore)
        self._restore()

    def unload(self) -> None:
        if self._windows is not None:
            self._windows.close()
            self._windows = None
        if self._actions:
            self._iface.projectRead.disconnect(self._restore)
        for action in self._actions:
            self._iface.removeToolBarIcon(action)
            self._iface.removePluginVectorMenu(_MENU, action)
            self._iface.removePluginRasterMenu(_MENU, action)
            action.deleteLater()
        self._actions = []
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

    def _restore(self) -> None:
        entries = stored_entries(QgsProject.instance())
        if entries.job or entries.fits:
            self.windows().restore()

    def windows(self) -> Windows:
        """Made on first use, so that QGIS starts no slower for having Coordfit."""
        if self._windows is None:
            from .ui.window import Windows

            self._windows = Windows(self._iface)
        return self._windows
