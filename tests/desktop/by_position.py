"""Scenario: two point layers whose ids have nothing to do with each other."""

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer


def add_points(desktop, name, places):
    layer = QgsVectorLayer("Point?crs=EPSG:32632&field=no:string", name, "memory")
    features = [QgsFeature(layer.fields()) for _ in places]
    for number, (feature, place) in enumerate(zip(features, places.tolist()), 1):
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*place)))
        feature["no"] = str(number)
    layer.dataProvider().addFeatures(features)
    return desktop.project.addMapLayer(layer)


def unrelated_ids(desktop):
    random = np.random.default_rng(1)
    marks = random.uniform(0, (900, 500), (120, 2))
    marks = marks[marks[:, 0].argsort()]
    surveyed = marks[:, ::-1] * (-1, 1) + (500_500, 5_500_000) + random.normal(0, 0.05, (120, 2))
    add_points(desktop, "plan", marks[:90] + np.array([499_000, 5_499_000]))
    survey = add_points(desktop, "survey", surveyed[:29:-1])
    add_points(desktop, "elsewhere", random.uniform(0, 500, (12, 2)) + np.array([5e5, 55e5]))
    desktop.menu("Fit a Transformation…")
    desktop.choose("source_layer", "plan")
    desktop.choose("target_layer", "survey")
    desktop.wait(lambda: "no pairs that fit together" in desktop.find("by_position").text())
    desktop.screenshot("position_offered")
    desktop.click("Pair by position")
    desktop.wait(lambda: "60 of 60 points" in desktop.find("summary").text())
    desktop.wait_for_tasks()
    assert "31=90" in desktop.table("points")
    assert desktop.layer("No pair found").featureCount()
    desktop.screenshot("position_found")

    survey.startEditing()
    survey.translateFeature(1, 5, 5)
    desktop.wait(lambda: "changed" in desktop.find("input_state").text())
    survey.rollBack()

    desktop.choose("target_layer", "elsewhere")
    desktop.click("Fit")
    desktop.wait(lambda: "No match was found" in desktop.find("notice").text())
    assert "60 of 60 points" in desktop.find("summary").text()
    desktop.screenshot("position_refused")
