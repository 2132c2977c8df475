"""Small widgets that the dialog and the panel share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsFieldComboBox,
    QgsMapLayerComboBox,
    QgsProjectionSelectionWidget,
)
from qgis.PyQt.QtCore import QEvent, QLocale, QObject, QSize, Qt
from qgis.PyQt.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QDialog,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..core.digits import exact
from ..core.errors import CoordfitError
from ..core.text import tr
from ..formats.text.numerals import readings
from ..gis.crs import qgis_crs
from ..gis.overlays.group import is_overlay


class Text(QLabel):
    """Plain text that wraps. Ids and layer names must never be taken for markup."""

    def __init__(self, text: str = "", bold: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setText(text)
        if bold:
            self.setStyleSheet("font-weight: bold")


class Notice(Text):
    """A message that is read whole, where a message bar would cut it short."""

    def __init__(self) -> None:
        super().__init__()
        self.setStyleSheet("background: rgba(255, 190, 0, 60); border-radius: 3px; padding: 5px")
        self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))
        window = self.window()
        if text and isinstance(window, QDialog) and window.isVisible():
            # Or it would squeeze the rest.
            window.resize(window.width(), max(window.height(), _height_for_content(window)))


class Offer(QFrame):
    """A sentence, and the button that acts on it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setStyleSheet("Offer { background: rgba(255, 190, 0, 60); border-radius: 3px }")
        self._act: Callable[[], object] = self.hide
        self._text, self._button = Text(), button("", lambda: self._act())
        self._text.setObjectName(name)
        self.setLayout(row(self._text, self._button))
        self.layout().setStretch(0, 1)
        self.layout().setContentsMargins(5, 3, 3, 3)
        self.hide()

    def make(self, text: str, label: str, act: Callable[[], object]) -> None:
        self._act = act
        self._text.setText(text)
        self._button.setText(label)
        self.show()

    def withdraw(self) -> None:
        self._text.clear()
        self.hide()


class Choice(QComboBox):
    """A combo box of keys, shown by their titles."""

    def __init__(self, titles: Mapping[Any, str]) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(10)
        self._keys: list[Any] = []
        self.offer(titles)

    def offer(self, titles: Mapping[Any, str]) -> None:
        """The present choice stays if it is still offered."""
        earlier = self.key if self._keys else None
        blocked = self.blockSignals(True)
        self._keys = list(titles)
        self.clear()
        self.addItems(list(titles.values()))
        self.choose(earlier if earlier in self._keys else self._keys[0])
        self.blockSignals(blocked)

    @property
    def key(self) -> Any:
        return self._keys[self.currentIndex()]

    def offers(self, key: Any) -> bool:
        return key in self._keys

    def choose(self, key: Any) -> None:
        self.setCurrentIndex(self._keys.index(key))


class NumberEdit(QLineEdit):
    """Unlike a spin box, it takes any number of digits, and may be left empty."""

    def __init__(self, placeholder: str = "") -> None:
        super().__init__()
        self.setPlaceholderText(placeholder)

    def value(self) -> float | None:
        return typed_number(self.text()) if self.text().strip() else None

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else shown_number(value))


def typed_number(text: str) -> float:
    """Either decimal mark is taken; where both would do, the locale's."""
    options = readings(text)
    if not options:
        raise CoordfitError(tr("{text!r} is not a number.", text=text))
    return options.get(QLocale().decimalPoint(), next(iter(options.values())))


def shown_number(value: float) -> str:
    return exact(value).replace(".", QLocale().decimalPoint())


class LayerBox(QgsMapLayerComboBox):
    """Offers the user's layers, not Coordfit's own."""

    def __init__(self, filters: Any, allow_none: bool = False) -> None:
        super().__init__()
        self.setFilters(filters)
        self.setAllowEmptyLayer(allow_none)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(14)
        QgsProject.instance().layersAdded.connect(self._hide_overlays)
        self._hide_overlays()
        if allow_none:
            self.setLayer(None)

    def _hide_overlays(self) -> None:
        self.setExceptedLayerList(
            list(filter(is_overlay, QgsProject.instance().mapLayers().values()))
        )


class FoldedGroup(QgsCollapsibleGroupBoxBasic):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.setCollapsed(True)


class ScrollingPage(QScrollArea):
    """Makes its window as tall as its content, and scrolls where the screen is too low for that."""

    def __init__(self, layout: QLayout) -> None:
        super().__init__()
        self.setWidget(holder(layout))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(28 * self.fontMetrics().height())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.widget() and event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
            window = self.window()
            window.resize(window.width(), _height_for_content(window))
        return bool(super().eventFilter(watched, event))

    def sizeHint(self) -> QSize:
        width = max(self.width() if self.isVisible() else 0, self.minimumWidth())
        return QSize(
            width,
            max(self.widget().heightForWidth(width), self.widget().minimumSizeHint().height()),
        )


class CrsBox(QgsProjectionSelectionWidget):
    def __init__(self, name: str, none_means: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.setNotSetText(none_means)
        self.setCrs(qgis_crs(None))


@contextmanager
def busy_cursor() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()


def field_box(none_means: str = "") -> QgsFieldComboBox:
    box = QgsFieldComboBox()
    box.setAllowEmptyFieldName(True)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    if none_means:  # only an editable box can show a placeholder
        box.setEditable(True)
        box.lineEdit().setReadOnly(True)
        box.lineEdit().setPlaceholderText(none_means)
    return box


def button(text: str, clicked: Callable[[], object] | None = None, tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tip)
    if clicked:
        made.clicked.connect(lambda: clicked())
    return made


def icon_button(icon: str, tip: str, clicked: Callable[[], object] | None = None) -> QToolButton:
    made = QToolButton()
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setToolTip(tip)
    made.setAccessibleName(tip)
    made.setAutoRaise(True)
    if clicked:
        made.clicked.connect(lambda: clicked())
    return made


def row(*items: Any) -> QHBoxLayout:
    """Of widgets, layouts and labels' texts; None is a stretch."""
    return _filled(QHBoxLayout(), items)


def column(*items: Any) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items)


def form(*rows: tuple[str, Any]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for title, field in rows:
        layout.addRow(title, field)
    return layout


def holder(layout: QLayout) -> QWidget:
    """A layout that can be hidden."""
    widget = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    widget.setLayout(layout)
    return widget


def _height_for_content(window: QWidget) -> int:
    """As far as the screen allows."""
    wanted = window.sizeHint().height()
    if window.hasHeightForWidth():
        wanted = window.layout().totalHeightForWidth(window.width())
    return int(min(wanted, 0.9 * window.screen().availableGeometry().height()))


def _filled(layout: QBoxLayout, items: tuple[Any, ...]) -> Any:
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(QLabel(item) if isinstance(item, str) else item)
    return layout
