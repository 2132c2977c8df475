"""Asking for files."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ..core.text import listing, tr

_LAST_FOLDER = "coordfit/last_folder"


def ask_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, last_folder(), kinds)[0])


def ask_to_open_several(parent: QWidget, title: str) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, last_folder(), tr("All files (*)"))[0]
    return sorted(filter(None, map(_remembered, names)))


def ask_to_save(
    parent: QWidget, title: str, name: str, confirm_overwrite: bool = True
) -> Path | None:
    """`name` is a proposal; its ending is added to a name that lacks it."""
    suffix = Path(name).suffix
    arguments = (parent, title, str(Path(last_folder(), name)), f"{title} (*{suffix})")
    options = {} if confirm_overwrite else {"options": QFileDialog.Option.DontConfirmOverwrite}
    path = _remembered(QFileDialog.getSaveFileName(*arguments, **options)[0])
    if path is None or path.suffix:
        return path
    path = path.with_suffix(suffix)
    # The file dialog has not asked about this name.
    return (
        path if not (confirm_overwrite and path.exists()) or may_replace(parent, [path]) else None
    )


def may_replace(parent: QWidget, paths: list[Path]) -> bool:
    answers = QMessageBox.StandardButton
    question = tr("Replace {files}?", files=listing(paths))
    box = QMessageBox(
        QMessageBox.Icon.Question, "Coordfit", question, answers.Yes | answers.No, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(answers.No)
    return bool(box.exec() == answers.Yes)


def last_folder() -> str:
    return str(
        QgsSettings().value(_LAST_FOLDER, QgsProject.instance().homePath() or str(Path.home()))
    )


def _remembered(path: str) -> Path | None:
    if not path:
        return None
    QgsSettings().setValue(_LAST_FOLDER, str(Path(path).parent))
    return Path(path)
