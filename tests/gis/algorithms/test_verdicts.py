"""The terminal, the page and Processing's log give one verdict."""

from pathlib import Path

import pytest
from doors import Listener
from pages import first_page
from qgis.core import QgsProcessingContext
from running import provider

from coordfit.__main__ import main
from coordfit.core.models import MODELS

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize(
    ("name", "crs", "model", "start"),
    [
        ("far_blunder.csv", "EPSG:32651", "similarity", "⚠ Point 9 is 2000 km off."),
        ("far_blunder.csv", "EPSG:21781", "similarity", "⚠ The target points lie outside"),
        ("mercator.csv", "EPSG:3857", "rigid", "⚠ The scale is held at 1, but WGS 84 / Pseudo"),
        ("world.csv", "EPSG:4326", "affine", "✓"),
    ],
)
def test_every_door_gives_the_same_verdict(name, crs, model, start, tmp_path, capsys):
    points, page = str(DATA / name), tmp_path / "report.html"
    main(["fit", points, "--target-crs", crs, "--model", model, "--report", str(page)])
    lines = capsys.readouterr().out.partition("\n\n")[0].splitlines()
    assert lines[0].startswith(start)
    assert f"Verdict {' '.join(lines)}" in first_page(page.read_text("utf-8"))

    parameters = {"POINTS": points, "TARGET_CRS": crs, "MODEL": MODELS.index(model)}
    parameters["OUTPUT"], listener = str(tmp_path / "fit.json"), Listener()
    outputs, _ = provider().algorithm("fitfile").run(parameters, QgsProcessingContext(), listener)
    assert outputs["VERDICT"] == lines[0]
    assert "\n".join(lines) in "\n".join(listener.heard)
