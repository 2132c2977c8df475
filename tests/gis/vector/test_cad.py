"""DXF to DXF through the dialog's batch, Processing and the command."""

import subprocess
import sys
from pathlib import Path

import ezdxf
import pytest
from drawings import CUBE, TURN, features, sampler
from jobs import solved
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from running import run
from scenes import close

from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.progress import Progress
from coordfit.gis.vector.layers import all_layers

SITE = Path(__file__).parents[2] / "data" / "site.dxf"
FIT = solved(CUBE[::2, :2], TURN(CUBE[::2])[:, :2])


@pytest.fixture
def saved(tmp_path):
    save_fit(FIT, tmp_path / "fit.json")
    return tmp_path / "fit.json"


def assert_is_the_turned_site(path):
    before, after = (ezdxf.readfile(each).modelspace() for each in (SITE, path))
    assert [each.dxftype() for each in after] == [each.dxftype() for each in before]
    for old, new in zip(features(SITE), features(path), strict=True):
        assert (new.layer, new.colour, new.text) == (old.layer, old.colour, old.text)
        close(new.points, TURN(old.points), 1e-6)


def test_the_command_keeps_a_drawing(saved, importable, tmp_path):
    command = [sys.executable, "-m", "coordfit", "apply", saved, SITE, tmp_path / "OUT.DXF"]
    subprocess.run(command, env=importable, check=True)
    assert_is_the_turned_site(tmp_path / "OUT.DXF")


@pytest.mark.parametrize("part", ["", "|layername=entities|geometrytype=Point"])
def test_processing_keeps_a_drawing(part, saved, tmp_path):
    run("transformvector", INPUT=f"{SITE}{part}", FIT=saved, OUTPUT=tmp_path / "out.dxf")
    assert_is_the_turned_site(tmp_path / "out.dxf")


def test_all_layers_of_a_drawing_become_one_file(project, tmp_path):
    layers = project.addMapLayers(all_layers(str(SITE), "site"))
    outputs = Outputs(folder=tmp_path, extension=".dxf")
    batch = Batch(layers, FIT.mapping, outputs, Options(), QgsCoordinateTransformContext())
    batch.run(Progress(None))
    (output,) = tmp_path.glob("*.dxf")
    assert_is_the_turned_site(output)
    assert {layer.crs().authid() for layer in batch.layers()} == {"EPSG:32632"}


@pytest.mark.parametrize("name", ["arc", "nested block", "array", "attribute", "linear", "hatch"])
def test_a_selected_feature_brings_its_whole_entity(name, project, saved, tmp_path):
    sampler().saveas(tmp_path / "in.dxf")
    layer = project.addMapLayer(QgsVectorLayer(str(tmp_path / "in.dxf"), "in"))
    layer.selectByIds([next(each.id() for each in layer.getFeatures() if each["Layer"] == name)])
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    run("transformvector", INPUT=chosen, FIT=saved, OUTPUT=tmp_path / "out.dxf")
    written = [each.dxf.layer for each in ezdxf.readfile(tmp_path / "out.dxf").modelspace()]
    assert written == ["labelled block" if name == "attribute" else name]
