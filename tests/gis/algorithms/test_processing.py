import json

import pytest
from curves import CURVED, sheet, truth
from jobs import noisy, solved
from layers import layer_of, point_layer, tables, vertices
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QColor
from running import provider, run
from scenes import GRID, close, t1

from coordfit.core import fit
from coordfit.formats.saved.fit import load_fit, save_fit


@pytest.fixture
def saved_t1(tmp_path):
    save_fit(solved(), tmp_path / "t1.json")
    return tmp_path / "t1.json"


@pytest.mark.parametrize(("number", "model"), list(enumerate(CURVED, 6)))
def test_processing_fits_the_curved_models(number, model, tmp_path):
    source, target = map(point_layer, sheet(model, source_sigma=0, target_sigma=0))
    outputs = {"OUTPUT": tmp_path / "fit.json", "REPORT": tmp_path / "report.pdf"}
    run("fit", SOURCE=source, TARGET=target, MODEL=number, **outputs)
    mapping = load_fit(tmp_path / "fit.json").mapping
    assert mapping.trend.model == model
    close(mapping(10 * GRID), truth(model, 10 * GRID), 1e-6)


@pytest.mark.parametrize(
    ("number", "model"),
    list(enumerate(["affine", "orthogonal", "similarity", "rigid", "orthogonal-rows"])),
)
def test_processing_gives_the_librarys_numbers(number, model, tmp_path):
    target = noisy(t1(GRID))
    run(
        "fit",
        SOURCE=point_layer(GRID),
        TARGET=point_layer(target),
        MODEL=number,
        SOURCE_SIGMA=0.1,
        TARGET_SIGMA=0,
        OUTPUT=tmp_path / "fit.json",
    )
    saved, expected = (
        json.loads((tmp_path / "fit.json").read_text()),
        fit(GRID, target, model, source_sigma=0.1),
    )
    assert (saved["model"], saved["matrix"], saved["sigma0"]) == (
        model,
        expected.transformation.matrix.tolist(),
        expected.sigma0,
    )


def test_roles_outliers_and_known_values_reach_the_outputs(tmp_path):
    target = noisy(t1(GRID))
    target[4, 0] += 10
    outputs = {
        name: tmp_path / file
        for name, file in (("OUTPUT", "f.json"), ("REPORT", "r.html"), ("RESIDUALS", "r.gpkg"))
    }
    run(
        "fit",
        SOURCE=point_layer(GRID),
        TARGET=point_layer(target),
        OUTLIERS=1,
        SCALE=2,
        CHECK_POINTS="2",
        HELD_POINTS="1",
        **outputs,
    )
    rows = [values for _, values, _ in tables(outputs["RESIDUALS"])["r"]]
    assert [row["status"] for row in rows[:5]] == ["held", "check", "ok", "ok", "rejected"]
    close((rows[0]["length"], rows[4]["dx"]), (0, -10), 0.2)
    assert "Rejected as gross errors: point 5" in outputs["REPORT"].read_text()
    assert json.loads(outputs["OUTPUT"].read_text())["parameters"]["scale"]["held"]


def test_a_refusal_is_processings_error(tmp_path):
    with pytest.raises(QgsProcessingException, match=r"^Too few points"):
        run(
            "fit",
            SOURCE=point_layer(GRID[:1]),
            TARGET=point_layer(GRID[:1]),
            OUTPUT=tmp_path / "fit.json",
        )
    assert not list(tmp_path.iterdir())


def test_a_geopackage_keeps_its_other_layers_and_an_input_is_refused(saved_t1, tmp_path):
    package, layer = tmp_path / "out.v1.2.gpkg", point_layer([(0, 0)])
    run(
        "transformvector",
        INPUT=layer,
        FIT=saved_t1,
        OUTPUT=f"ogr:dbname='{package}' table=\"other\" (geom)",
    )
    for _ in range(2):
        output = run("transformvector", INPUT=layer, FIT=saved_t1, OUTPUT=package)[0]["OUTPUT"]
    assert {name: len(rows) for name, rows in tables(package).items()} == {
        "other": 1,
        "out.v1.2": 1,
    }
    assert output == f"{package}|layername=out.v1.2"
    with pytest.raises(QgsProcessingException, match="also an input"):
        run("transformvector", INPUT=output, FIT=saved_t1, OUTPUT=package)


def test_a_temporary_output_is_inverted_and_styled_and_invalid_geometries_pass(saved_t1, project):
    bow_tie = layer_of(
        "Polygon",
        [
            "Polygon ((500000 6000000, 499998 6000002, 500000 6000002, 499998 6000000, 500000 "
            "6000000))"
        ],
    )
    bow_tie.renderer().symbol().setColor(QColor("#123456"))
    destination = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    outputs, context = run(
        "transformvector", INPUT=bow_tie, FIT=saved_t1, INVERSE=True, OUTPUT=destination
    )
    layer = QgsProcessingUtils.mapLayerFromString(outputs["OUTPUT"], context)
    close(vertices(layer), [(0, 0), (1, 1), (1, 0), (0, 1), (0, 0)])
    context.layerToLoadOnCompletionDetails(outputs["OUTPUT"]).postProcessor().postProcessLayer(
        layer, context, None
    )
    assert layer.renderer().symbol().color().name() == "#123456"


def test_a_model_chains_the_fit_into_the_transformation(project, tmp_path):
    layers = project.addMapLayers([point_layer(GRID), point_layer(t1(GRID))])
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm()
    provider()
    for name, inputs in (
        (
            "fit",
            {
                "SOURCE": source.fromStaticValue(layers[0].id()),
                "TARGET": source.fromStaticValue(layers[1].id()),
            },
        ),
        (
            "transformvector",
            {
                "INPUT": source.fromStaticValue(layers[0].id()),
                "FIT": source.fromChildOutput("fit", "OUTPUT"),
            },
        ),
    ):
        child = QgsProcessingModelChildAlgorithm(f"coordfit:{name}")
        child.setChildId(name)
        for key, value in inputs.items():
            child.addParameterSources(key, [value])
        model.addChildAlgorithm(child)
    context = QgsProcessingContext()
    context.setProject(project)
    outputs, succeeded = model.run({}, context, QgsProcessingFeedback())
    assert succeeded
    output = outputs["CHILD_RESULTS"]["transformvector"]["OUTPUT"]
    close(vertices(QgsProcessingUtils.mapLayerFromString(output, context)), t1(GRID))


def test_every_algorithm_has_a_help_text():
    assert all(len(algorithm.shortHelpString()) > 200 for algorithm in provider().algorithms())


def test_the_tolerance_and_the_accuracy_are_outputs(tmp_path):
    target = t1(GRID)
    target[4] += (1, 1)
    layers = {"SOURCE": point_layer(GRID), "TARGET": point_layer(target)}
    given = {**layers, "CHECK_POINTS": "5", "OUTPUT": tmp_path / "fit.json"}
    failed, passed = (run("fit", TOLERANCE=limit, **given)[0] for limit in (1.4, 1.5))
    assert (failed["WITHIN_TOLERANCE"], failed["BEYOND_TOLERANCE"]) == (False, "5")
    assert (passed["WITHIN_TOLERANCE"], passed["BEYOND_TOLERANCE"]) == (True, "")
    assert failed["VERDICT"].startswith("⚠")
    close(passed["HORIZONTAL_ACCURACY"], 2.4477, 1e-6)
