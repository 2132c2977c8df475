from __future__ import annotations

from functools import partial

from qgis.core import QgsMapLayer, QgsMapLayerModel, QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QMenu, QToolButton

from ...core.arrays import indices
from ...core.text import tr
from ...gis.matching.sides import possible_references, source_of
from ...gis.points.datasets import find_layer
from ...gis.vector.drawings import parts_of
from ...job.matching.found import without_found
from ..workspace import Workspace
from .search import PairSearch


class FindButton(QToolButton):
    """It asks for the reference only where the map leaves that open. Its arrow always offers it."""

    def __init__(self, workspace: Workspace, search: PairSearch) -> None:
        super().__init__()
        self._workspace, self._search = workspace, search
        self.setText(tr("Find more points"))
        self.setToolTip(
            tr(
                "Compare the source with what the map shows, and add the pairs that are found. A "
                "scan needs two or three rough pairs first. The arrow offers other references."
            )
        )
        self.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.setMenu(QMenu(self))
        self.menu().aboutToShow.connect(self._fill_menu)
        self.clicked.connect(self._find)

    @property
    def _is_for_a_scan(self) -> bool:
        return isinstance(source_of(self._workspace.draft.origin), QgsRasterLayer)

    def _references(self, only_shown: bool) -> list[QgsMapLayer]:
        """From the top of the map down."""
        tree = QgsProject.instance().layerTreeRoot()
        shown = tree.checkedLayers()
        layers = [layer for layer in tree.layerOrder() if layer in shown or not only_shown]
        return possible_references(self._workspace.draft.origin, layers)

    def _find(self) -> None:
        origin, shown = self._workspace.draft.origin, self._references(only_shown=True)
        targets = find_layer(origin.target.dataset) if origin.scan is None else None
        if targets is not None:
            self._search.start([targets])
        elif (shown and self._is_for_a_scan) or len(_whole_things(shown)) == 1:
            self._search.start(shown)
        elif self._references(only_shown=False):
            self.showMenu()
        else:
            self._search.start([])  # which says what is missing

    def _fill_menu(self) -> None:
        menu, workspace, start = self.menu(), self._workspace, self._search.start
        menu.clear()
        menu.addAction(tr("Compare with:")).setEnabled(False)
        if self._is_for_a_scan and (shown := self._references(only_shown=True)):
            menu.addAction(tr("All that the map shows"), partial(start, shown))
        for parts in _whole_things(self._references(only_shown=False)):
            icon, title = QgsMapLayerModel.iconForLayer(parts[0]), parts[0].name()
            menu.addAction(icon, title.replace("&", "&&"), partial(start, parts))
        menu.addSeparator()
        rows = indices(workspace.draft.points.found)
        for title, act in (
            (tr("Select the found pairs"), lambda: workspace.select(rows)),
            (
                tr("Remove the found pairs"),
                lambda: workspace.set_job(without_found(workspace.draft)),
            ),
        ):
            menu.addAction(title, act).setEnabled(bool(rows))


def _whole_things(layers: list[QgsMapLayer]) -> list[list[QgsMapLayer]]:
    """The layers of a drawing count as one."""
    things = {parts[0].id(): parts for parts in map(parts_of, layers)}
    return list(things.values())
