"""Scenario: points of which only the way that they were measured is known."""

import numpy as np
from scenes import t1


def surveyed_and_digitized(desktop):
    random, ways = np.random.default_rng(0), ["GNSS"] * 8 + ["aerial photo"] * 20 + ["tape"] * 2
    source = random.uniform(0, 1000, (30, 2))
    target = random.normal(t1(source), np.repeat([[0.02], [0.5]], (8, 22), axis=0))
    for name, points in (("plan", source), ("survey", target)):
        rows = (f"p{n},{x},{y},{way}\n" for n, ((x, y), way) in enumerate(zip(points, ways)))
        (desktop.folder / f"{name}.csv").write_text("no,x,y,method\n" + "".join(rows))
        desktop.add_csv(desktop.folder / f"{name}.csv", name, "x", "y", "EPSG:25832")
    desktop.menu("Fit a Transformation…")
    desktop.choose("source_layer", "plan")
    desktop.choose("target_layer", "survey")
    desktop.unfold()
    desktop.choose("group_field", "method, of the target")
    desktop.screenshot("groups_dialog")
    desktop.click("Fit")
    desktop.tab("Parameters")
    rows = desktop.table("groups")
    desktop.screenshot("groups_panel")
    assert list(rows) == ["GNSS", "aerial photo", "tape"]
    assert 0.01 < float(rows["GNSS"]["σ (m)"]) < 0.03
    assert 0.35 < float(rows["aerial photo"]["σ (m)"]) < 0.65
    assert rows["tape"]["95 % range"] == "too small to tell"

    path = str(desktop.folder / "work.qgz")
    desktop.project.write(path)
    desktop.project.clear()
    assert desktop.iface.addProject(path)
    desktop.wait(seconds=0.6)
    desktop.menu("Fit a Transformation…")
    assert desktop.find("group_field").currentText() == "method, of the target"
    assert desktop.table("groups") == rows
