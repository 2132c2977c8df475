"""Make docs/screenshot.jpg in the real QGIS: an old plan being placed. Run scripts/test before."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
MARKET = 471200 + 5523400j
TODAY = {"fields": "#e9f0df", "river": "#a9cdf0", "gardens": "#dcebd0", "houses": "#8d93a1"}
PAIRS = [-470 + 60j, 490 - 40j, 30 + 390j, -60 - 370j, 40j, -330 + 300j, 340 + 290j, 360 - 290j]
PAIRS += [-350 - 240j, -210 + 90j, 220 + 120j, 150 - 130j, -140 + 250j, -170 - 130j]


def add_todays_map(desktop: Any, town: Any) -> None:
    from qgis.core import QgsFeature, QgsFillSymbol, QgsGeometry, QgsVectorLayer

    for name, colour in TODAY.items():
        layer, feature = QgsVectorLayer("MultiPolygon?crs=EPSG:25832", name, "memory"), QgsFeature()
        shapes = QgsGeometry.collectGeometry(getattr(town, name))
        shapes.translate(MARKET.real, MARKET.imag)
        feature.setGeometry(shapes)
        layer.dataProvider().addFeatures([feature])
        look = {"color": colour, "outline_color": "#c3c8c0", "outline_width": "0.1"}
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(look))
        desktop.project.addMapLayer(layer)


def pose(desktop: Any) -> None:
    sys.path.append(str(HERE))
    import old_plan
    from qgis.core import QgsRectangle

    town, scan = old_plan.town(), desktop.folder / "old plan.png"
    old_plan.engrave(town, scan)
    add_todays_map(desktop, town)
    desktop.find("Layers").hide()
    desktop.menu("Fit a Transformation…")
    desktop.answer_with_file(scan)
    desktop.click("Open a scan or a drawing")
    desktop.click("Pick points")
    corner, opposite = MARKET - (930 + 760j), MARKET + (930 + 760j)
    desktop.canvas.setExtent(QgsRectangle(corner.real, corner.imag, opposite.real, opposite.imag))
    desktop.canvas.refresh()
    desktop.wait(seconds=0.5)
    for place, pixel in zip(MARKET + np.array(PAIRS), old_plan.on_the_sheet(np.array(PAIRS))):
        desktop.click_on(desktop.find("source_canvas"), (pixel.real, pixel.imag))
        desktop.click_on(desktop.canvas, (place.real, place.imag))
    desktop.wait_for_tasks()
    desktop.iface.messageBar().clearWidgets()
    desktop.screenshot("screenshot")


if __name__ == "__main__":
    sys.path.append(str(HERE.parent / "tests"))
    from desktop.launch import play
    from osgeo import gdal

    with tempfile.TemporaryDirectory() as folder:
        scenario = f"{Path(__file__).resolve()}:pose"
        errors = play(scenario, Path(folder), screen="1640x740", COORDFIT_SCREENSHOTS=folder)
        if not errors:
            picture = str(HERE.parent / "docs" / "screenshot.jpg")
            gdal.Translate(picture, f"{folder}/screenshot.png", creationOptions=["QUALITY=88"])
    sys.exit("\n".join(errors) or None)
