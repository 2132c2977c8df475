"""Runs inside the QGIS desktop: installs the ZIP, and plays a scenario as a user would."""

import faulthandler
import json
import os
import runpy
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
from qgis import utils
from qgis.core import QgsApplication, QgsProject, QgsSettings, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QEventLoop, QMetaObject, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAction,
    QApplication,
    QFileDialog,
    QLineEdit,
    QTabWidget,
    QTextBrowser,
    QWidget,
)

LEFT = Qt.MouseButton.LeftButton


class Desktop:
    """Finds widgets by name or text, and knows nothing of the plugin's classes."""

    def __init__(self):
        self.iface, self.window = utils.iface, utils.iface.mainWindow()
        self.canvas, self.project = utils.iface.mapCanvas(), QgsProject.instance()
        self.folder = Path(os.environ["COORDFIT_FOLDER"])
        self.data = Path(os.environ.get("COORDFIT_TEST_DATA", ""))
        self.errors = []
        self.clicks = 0  # that a user would have needed so far

    def install(self):
        QgsSettings().setValue("qgis/UseNativeDialogs", False)
        QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        self.window.setGeometry(QApplication.primaryScreen().geometry())
        self.find("Browser").hide()
        if "coordfit" not in utils.active_plugins:
            pyplugin_installer.instance().installFromZipFile(os.environ["COORDFIT_ZIP"])
            QgsSettings().sync()
        assert "coordfit" in utils.active_plugins
        self.iface.messageBar().clearWidgets()
        self.wait()

    def wait(self, until=None, seconds=0.05):
        deadline = time.monotonic() + 90
        while True:
            loop = QEventLoop()
            QTimer.singleShot(int(1000 * seconds), loop.quit)
            loop.exec()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if until is None or until():
                return
            assert time.monotonic() < deadline, "waited in vain"

    def wait_for_tasks(self):
        self.wait(seconds=0.5)  # some start after a pause
        self.wait(lambda: not QgsApplication.taskManager().countActiveTasks())
        self.wait()

    def find(self, name):
        found = self.window.findChildren(QWidget, name)
        assert found, f"no widget is named {name}"
        return found[-1]

    def button(self, text):
        buttons = self.window.findChildren(QAbstractButton)
        found = [
            b
            for b in buttons
            if b.isVisible() and text in (b.text().replace("&", ""), b.accessibleName())
        ]
        assert found, f"no button says {text}"
        return max(reversed(found), key=lambda button: bool(button.text()))

    def click(self, text):
        button = self.button(text)
        assert button.isEnabled(), f"{text} is disabled"
        spot = button.rect().center()
        spot.setX(8)  # where a check box has its box
        self.clicks += 1
        QTest.mouseClick(button, LEFT, pos=spot)
        self.wait()

    def menu(self, text):
        found = [action for action in self.window.findChildren(QAction) if action.text() == text]
        assert found, f"no menu entry says {text}"
        self.clicks += 1
        found[-1].trigger()
        self.wait()

    def choose(self, name, text):
        box = self.find(name)
        assert box.findText(text) >= 0, f"{name} does not offer {text}"
        self.clicks += 2
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())
        self.wait()

    def type(self, name, text):
        edit = self.find(name)
        edit.setText(text)
        edit.editingFinished.emit()
        self.wait()

    def press(self, widget, key, modifier=Qt.KeyboardModifier.NoModifier):
        widget.setFocus()
        QTest.keyClick(widget, key, modifier)
        self.wait()

    def choose_in_popup(self, text):
        menu = QApplication.activePopupWidget()
        (action,) = (action for action in menu.actions() if action.text() == text)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.wait()

    def answer(self, reply):
        """Call `reply` with the next modal dialog."""

        def poll():
            dialog = QApplication.activeModalWidget()
            if dialog is None:
                QTimer.singleShot(50, poll)
            else:
                reply(dialog)

        QTimer.singleShot(50, poll)

    def answer_with_file(self, path):
        def reply(dialog):
            assert isinstance(dialog, QFileDialog)
            self.clicks += 2
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            QMetaObject.invokeMethod(dialog, "accept")  # it is protected

        self.answer(reply)

    def tab(self, title):
        tabs = self.find("CoordfitPanel").findChild(QTabWidget)
        tabs.setCurrentIndex([tabs.tabText(i) for i in range(tabs.count())].index(title))
        self.wait()

    def table(self, name):
        """What a table shows: its rows by their first cell, each by its column's title."""
        model = self.find(name).model()
        columns = range(model.columnCount())
        titles = [model.headerData(column, Qt.Orientation.Horizontal) for column in columns]
        rows = [
            [model.index(row, column).data() for column in columns]
            for row in range(model.rowCount())
        ]
        return {row[0]: dict(zip(titles, row)) for row in rows}

    def click_cell(self, name, first_cell, column=1):
        """In column 0 of the points, this hits the tick box."""
        view = self.find(name)
        index = view.model().index(list(self.table(name)).index(first_cell), column)
        view.scrollTo(index)
        spot = view.visualRect(index).center()
        spot.setX(view.visualRect(index).left() + 9)
        QTest.mouseClick(view.viewport(), LEFT, pos=spot)
        self.wait()

    def spot(self, canvas, position):
        """Where a position of its CRS is on a canvas."""
        pixel = canvas.getCoordinateTransform().transform(*map(float, position))
        return QPoint(round(pixel.x()), round(pixel.y()))

    def click_on(self, canvas, position, button=LEFT):
        assert canvas.viewport().rect().contains(self.spot(canvas, position)), position
        self.clicks += 1
        QTest.mouseClick(canvas.viewport(), button, pos=self.spot(canvas, position))
        self.wait()

    def drag(self, widget, start, end):
        QTest.mousePress(widget, LEFT, pos=start)
        move = QMouseEvent(
            QEvent.Type.MouseMove,
            QPointF(end),
            Qt.MouseButton.NoButton,
            LEFT,
            Qt.KeyboardModifier.NoModifier,
        )
        QApplication.sendEvent(widget, move)
        QTest.mouseRelease(widget, LEFT, pos=end)
        self.wait()

    def unfold(self):
        for group in self.find("CoordfitDialog").findChildren(QgsCollapsibleGroupBoxBasic):
            group.setCollapsed(False)
        self.wait()

    def show_only(self, *starts_of_names):
        for node in self.project.layerTreeRoot().findLayers():
            node.setItemVisibilityChecked(node.name().startswith(starts_of_names))
        self.wait()

    def add_csv(self, path, name, x, y, crs):
        uri = f"{path.resolve().as_uri()}?xField={x}&yField={y}&crs={crs}"
        return self.project.addMapLayer(QgsVectorLayer(uri, name, "delimitedtext"))

    def message(self):
        item = self.iface.messageBar().currentItem()
        return item.findChild(QTextBrowser).toPlainText() if item else ""

    def layer(self, start_of_name):
        return next(
            layer
            for layer in self.project.mapLayers().values()
            if layer.name().startswith(start_of_name)
        )

    def screenshot(self, name):
        """Kept only if COORDFIT_SCREENSHOTS names a folder."""
        folder = os.environ.get("COORDFIT_SCREENSHOTS")
        if folder:
            self.wait(lambda: not self.canvas.isDrawing(), 0.8)
            assert QApplication.primaryScreen().grabWindow(0).save(str(Path(folder, f"{name}.png")))


def play():
    faulthandler.dump_traceback_later(
        int(os.environ.get("COORDFIT_PATIENCE", 110)), exit=True, file=2
    )
    desktop = Desktop()
    sys.excepthook = lambda *error: desktop.errors.append(
        "".join(traceback.format_exception(*error))
    )
    QgsApplication.messageLog().messageReceived.connect(
        lambda text, tag, _level: (
            desktop.errors.append(text) if "Traceback" in text or tag == "Python error" else None
        )
    )

    def finish():
        if desktop.errors:
            desktop.screenshot("failure")
        (desktop.folder / "errors.json").write_text(json.dumps(desktop.errors))
        os._exit(0)

    def give_up_on_unanswered_dialog():
        dialog = QApplication.activeModalWidget()
        if dialog is not None and dialog.property("seen"):
            desktop.errors.append(f"Nobody answers the dialog {dialog.windowTitle()!r}")
            finish()
        if dialog is not None:
            dialog.setProperty("seen", True)

    watchdog = QTimer(desktop.window, interval=10_000, timeout=give_up_on_unanswered_dialog)
    watchdog.start()
    try:
        desktop.install()
        script, _, function = os.environ["COORDFIT_SCENARIO"].rpartition(":")
        sys.path.append(str(Path(script).parents[1]))  # scenarios share their helpers
        runpy.run_path(script)[function](desktop)
        desktop.wait()
    except BaseException:
        desktop.errors.append(traceback.format_exc())
    finish()


QTimer.singleShot(0, play)
