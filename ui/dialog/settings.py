"""Asking what to fit."""

from __future__ import annotations

from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout

from ...core.models import CURVED_MODELS, SIMPLEST_FIRST, model_summary, model_title
from ...core.points.inputs import Settings
from ...core.text import tr
from ...report.figures import mirror_titles, outlier_titles, rotation_titles
from ..widgets import Choice, FoldedGroup, NumberEdit, Text

_USUAL_TYPES = {False: Settings.model, True: "auto"}  # by whether the source is a scan


class SettingsWidgets(QObject):
    """The type with its explanation, and a folded group for the rest."""

    edited = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        names = ("auto", *SIMPLEST_FIRST, *CURVED_MODELS)
        self.model = Choice({name: model_title(name) for name in names})
        self.explanation = Text()
        self.bends, self.exact = (
            QCheckBox(tr("Local distortion")),
            QCheckBox(tr("Keep the points exact")),
        )
        self.bends.setToolTip(
            tr("Also follow the pattern that the residuals show, as on a bent old map")
        )
        self.exact.setToolTip(tr("Every control point lands on its target, errors and all"))
        self.group = FoldedGroup(tr("Tolerance, gross errors and known values"))
        self._outliers, self._rotation = Choice(outlier_titles()), Choice(rotation_titles())
        self._mirror = Choice(mirror_titles())
        self._scale = NumberEdit(tr("not known"))
        self._scale.setToolTip(
            tr(
                "Target units per source unit: 0.3048 for feet to metres, 0.2116667 for 1:2500 "
                "scanned at 300 dpi"
            )
        )
        self._alpha = QgsDoubleSpinBox()
        self._alpha.setRange(0.01, 50)
        self._alpha.setSuffix(" %")
        self._alpha.setClearValue(100 * Settings.alpha)
        self._alpha.setKeyboardTracking(False)
        self._alpha.setToolTip(tr("The chance of a false alarm, among all points together"))
        self._tolerance = NumberEdit(tr("none"))
        self._tolerance.setToolTip(
            tr("The longest residual that your rules allow, in the unit of the report's RMSE")
        )
        form = QFormLayout(self.group)
        for name, title, widget in (
            ("tolerance", tr("Tolerance"), self._tolerance),
            ("outliers", tr("Gross errors"), self._outliers),
            ("alpha", tr("Level of the tests"), self._alpha),
            ("scale", tr("Scale"), self._scale),
            ("rotation", tr("Rotation"), self._rotation),
            ("mirror", tr("Mirror"), self._mirror),
        ):
            widget.setObjectName(name)
            form.addRow(title, widget)
        self.model.setObjectName("model")
        self.model.choose(Settings.model)
        self._is_type_chosen = False  # by the user: it then stays for the next input
        self.model.currentIndexChanged.connect(self._note_choice)
        for signal in (self.model.currentIndexChanged, self.bends.toggled):
            signal.connect(self._arrange)
        self._arrange()
        for choice in (self.model, self._outliers, self._rotation, self._mirror):
            choice.currentIndexChanged.connect(self.edited)
        for box in (self.bends, self.exact):
            box.toggled.connect(self.edited)
        self._alpha.valueChanged.connect(self.edited)
        for number in (self._scale, self._tolerance):
            number.editingFinished.connect(self.edited)

    def settings(self) -> Settings:
        alpha = round(self._alpha.value() / 100, 6)
        return Settings(
            self.model.key,
            self._mirror.key,
            self._outliers.key,
            alpha,
            self._scale.value(),
            self._rotation.key,
            self._tolerance.value(),
        )

    @property
    def is_automatic(self) -> bool:
        return bool(self.model.key == "auto")

    def local(self) -> str:
        if self.exact.isEnabled() and self.exact.isChecked():
            return "exact"
        return "smooth" if self.bends.isChecked() and not self.is_automatic else "none"

    def propose_type(self, for_scan: bool) -> None:
        """For a new fit."""
        if not self._is_type_chosen:
            self._show_type(_USUAL_TYPES[for_scan])

    def show_type_in_use(self, model: str, for_scan: bool) -> None:
        self._show_type(model)
        self._is_type_chosen = model != _USUAL_TYPES[for_scan]

    def reset(self) -> None:
        self.show(Settings(), "none")
        self._is_type_chosen = False

    def _show_type(self, model: str) -> None:
        self.blockSignals(True)
        self.model.choose(model)
        self.blockSignals(False)

    def _note_choice(self) -> None:
        self._is_type_chosen |= not self.signalsBlocked()

    def _arrange(self) -> None:
        """Automatic decides on local distortion itself."""
        self.explanation.setText(model_summary(self.model.key))
        self.bends.setEnabled(not self.is_automatic)
        self.exact.setEnabled(self.is_automatic or self.bends.isChecked())

    def show(self, settings: Settings, local: str) -> None:
        self.blockSignals(True)
        self.bends.setChecked(local != "none")
        self.exact.setChecked(local == "exact")
        self.model.choose(settings.model)
        self._mirror.choose(settings.mirror)
        self._outliers.choose(settings.outliers)
        self._rotation.choose(settings.rotation)
        self._alpha.setValue(100 * settings.alpha)
        self._scale.set_value(settings.scale)
        self._tolerance.set_value(settings.tolerance)
        self.blockSignals(False)
