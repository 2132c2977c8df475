"""Scenario: each doubt is mended by its button, and the report is saved for signing."""

import numpy as np
from desktop.other_ways import CRS, choose_file

SITE = np.random.default_rng(5).uniform(0, 1000, (12, 2))
NOISE = np.random.default_rng(0).normal(0, 0.05, SITE.shape)


def one_doubt_after_another(desktop):
    def verdict():
        desktop.wait_for_tasks()
        return desktop.find("verdict").text()

    # In feet, with the targets of points 2 and 8 exchanged.
    target = (SITE + NOISE + (2600000, 1200000))[[0, 7, 2, 3, 4, 5, 6, 1, 8, 9, 10, 11]]
    rows = np.hstack([SITE / 0.3048, target])
    header = "source_x,source_y,target_x,target_y"
    np.savetxt(desktop.folder / "lot.csv", rows, "%.3f", ",", header=header, comments="")
    choose_file(desktop, desktop.folder / "lot.csv")
    desktop.find("file_target_crs").setCrs(CRS("EPSG:2056"))
    desktop.wait()
    desktop.screenshot("verdict_file")
    desktop.click("Fit")
    assert verdict().startswith("⚠ Points")
    desktop.screenshot("verdict_exchanged")
    desktop.click("Exchange")
    assert verdict().startswith("✓")

    desktop.choose("model", "Rigid")
    assert "the scale 0.3048" in verdict()
    desktop.screenshot("verdict_feet")
    desktop.click("Use that scale")
    assert verdict().startswith("✓")

    desktop.unfold()
    desktop.type("tolerance", "0.05")
    desktop.click("Close")
    assert verdict().startswith("⚠ The tolerance of 0.05 m is exceeded")
    assert {row["Tolerance"] for row in desktop.table("points").values()} == {"pass", "FAIL"}
    desktop.menu("Report as HTML…")
    desktop.type("report_operator", "Desk 4")
    desktop.screenshot("verdict_report")
    desktop.answer_with_file(desktop.folder / "report.html")
    desktop.click("Save as…")
    page = (desktop.folder / "report.html").read_text("utf-8")
    assert "Operator: Desk 4" in page
    assert verdict() in page
    assert "Typed over or moved" in page
    assert desktop.message().startswith("Coordfit: Saved")
