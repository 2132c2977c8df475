"""QGIS 4 cannot be run here, so every Qt name in the source is looked up in PyQt6."""

import ast
import json
import subprocess
import sys
from pathlib import Path

from qgis import core, gui

ROOT = Path(__file__).parents[1]
# QGIS's own qgis.PyQt keeps QAction in QtWidgets; the two types are used before QGIS 3.38 only.
ELSEWHERE = {"QtWidgets.QAction", "QtCore.QVariant.Double", "QtCore.QVariant.String"}
LOOK_UP = """
import importlib, json, operator, sys
modules = {
    name: importlib.import_module(f"{sys.argv[1]}.{name}")
    for name in ("QtCore", "QtGui", "QtSvg", "QtWidgets", "QtXml", "sip")
}
missing = []
for path in json.load(sys.stdin):
    module, _, rest = path.partition(".")
    try:
        rest and operator.attrgetter(rest)(modules[module])
    except AttributeError:
        missing.append(path)
classes = [c for m in modules.values() for c in vars(m).values() if isinstance(c, type)]
print(json.dumps([missing, sorted({name for c in classes for name in dir(c)})]))
"""


def look_up(binding, paths):
    command = [sys.executable, "-c", LOOK_UP, binding]
    return map(
        set, json.loads(subprocess.check_output(command, input=json.dumps(paths), text=True))
    )


def qt_names(tree):
    """Dotted paths from a Qt module on, also through aliases such as `Role = Qt.ItemDataRole`."""
    known = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            known.update(
                {a.name: f"{node.module}.{a.name}"[len("qgis.PyQt.") :] for a in node.names}
            )

    def path(node):
        if isinstance(node, ast.Attribute):
            return path(node.value) and f"{path(node.value)}.{node.attr}"
        return known.get(getattr(node, "id", None))

    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.targets[0], ast.Name)
            and path(node.value)
        ):
            known[node.targets[0].id] = path(node.value)
    return {*known.values(), *filter(None, map(path, ast.walk(tree)))}


def test_every_qt_name_is_in_pyqt6():
    files = [ROOT / "plugin.py", *ROOT.glob("gis/**/*.py"), *ROOT.glob("ui/**/*.py")]
    trees = [ast.parse(file.read_text("utf-8")) for file in files]
    paths = sorted(set().union(*map(qt_names, trees)))
    (missing, in_qt6), (_, in_qt5) = look_up("PyQt6", paths), look_up("PyQt5", [])
    assert len(paths) > 100
    assert missing <= ELSEWHERE
    calls = {
        n.func.attr
        for t in trees
        for n in ast.walk(t)
        if isinstance(n, ast.Call) and isinstance(n.func, ast.Attribute)
    }
    classes = [c for module in (core, gui) for c in vars(module).values() if isinstance(c, type)]
    classes.append(int)  # Qt 5's enums inherit from it
    gone = in_qt5 - in_qt6 - {name for c in classes for name in vars(c)}
    assert not {name for name in calls & gone if name[0].islower()}  # GDAL's are not
