"""PROJ's and GDAL's own programs must put points where Coordfit does."""

import json
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from curves import oblique, sheet
from exported import cct, in_degrees, saved, survey
from scenes import bent_sheet

from coordfit.core import CoordfitError
from coordfit.formats.exports import export
from coordfit.formats.saved.fit import SavedFit, load_fit, save_fit

PLATE_CARREE = "+proj=eqc +R=6378137 +type=crs"


def bent(local, **systems):
    job = replace(saved(*bent_sheet(40, 1, waves=3), "affine", **systems).job, local=local)
    return SavedFit(job, job.solve().mapping)


def across_the_antimeridian():
    source, target = sheet("polynomial-2")
    degrees = (target - target.mean(axis=0)) / 1000 + (179.9, -17)
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    return saved(source, degrees, "polynomial-2", target_crs="EPSG:4326")


def world_map():
    """A margin of half its size would reach past the poles."""
    random = np.random.default_rng(0)
    degrees = random.uniform((-100, -50), (100, 60), (15, 2))
    source = 10 * degrees + random.normal(0, 0.3, degrees.shape)
    return saved(source, degrees, "polynomial-2", target_crs="EPSG:4326", working=PLATE_CARREE)


FITS = {
    "world": world_map,
    "similarity": survey,
    "projective": lambda: saved(*sheet("projective"), "projective"),
    "polynomial": lambda: saved(*sheet("polynomial-3"), "polynomial-3"),
    "smooth": lambda: bent("smooth"),
    "exact": lambda: bent("exact"),
    "degrees": in_degrees,
    "antimeridian": across_the_antimeridian,
    "working CRS": lambda: bent("smooth", target_crs="EPSG:32632", working="EPSG:32633"),
}


def places(fit):
    """The control points, beside them, and all over their extent."""
    source, random = fit.job.points.source, np.random.default_rng(0)
    beside = (source + random.normal(0, 5, (10, *source.shape))).reshape(-1, 2)
    return np.vstack([source, beside, random.uniform(source.min(0), source.max(0), (3000, 2))])


def misses(fit, found, meant):
    to_fit = fit.mapping.systems.to_fit_crs
    return np.hypot(*(to_fit(found) - to_fit(meant)).T)


def written(fit, folder, inverse=False):
    """The file, and the error that it states."""
    exported, path = export(fit, "tinshift", inverse), folder / "tin.json"
    path.write_text(exported.text)
    assert json.loads(exported.text)["description"] == exported.statement
    return path, float(re.search(r"within ([\d.]+)", exported.statement)[1])


@pytest.mark.parametrize("name", FITS)
def test_cct_stays_within_the_stated_error_and_a_twentieth_of_the_rmse(name, tmp_path):
    save_fit(result := FITS[name]().job.solve(), tmp_path / "fit.json")
    fit = load_fit(tmp_path / "fit.json")
    path, stated = written(fit, tmp_path)
    found = cct(f"+proj=tinshift +file={path}", places(fit))
    assert misses(fit, found, fit.mapping(places(fit))).max() <= stated + 1e-8
    assert stated <= (result.local or result.fit).leave_one_out_rmse / 20


def test_the_inverse_file_leads_back(tmp_path):
    fit = bent("smooth")
    path, stated = written(fit, tmp_path, inverse=True)
    targets = fit.mapping(places(fit))
    found = cct(f"+proj=tinshift +file={path}", targets)
    assert misses(fit, fit.mapping(found), targets).max() <= stated


@pytest.mark.parametrize(
    ("source_crs", "target_crs", "working"),
    [("EPSG:25832", "EPSG:32632", None), ("EPSG:31467", "EPSG:4326", "EPSG:32632")],
)
def test_ogr2ogr_applies_it_with_the_stated_pipeline(source_crs, target_crs, working, tmp_path):
    job = bent("smooth", source_crs=source_crs, target_crs="EPSG:32632").job
    job = job.with_target_crs(target_crs).in_working_crs(working)
    fit = SavedFit(job, job.solve().mapping)
    path, stated = written(fit, tmp_path)
    pipeline = json.loads(path.read_text())["description"].split('"')[1].replace("FILE", str(path))
    np.savetxt(tmp_path / "in.csv", places(fit), "%.17g", ",", header="x,y", comments="")
    reading = [
        "-oo",
        "X_POSSIBLE_NAMES=x",
        "-oo",
        "Y_POSSIBLE_NAMES=y",
        "-oo",
        "KEEP_GEOM_COLUMNS=NO",
    ]
    crss = ["-s_srs", source_crs, "-t_srs", target_crs, "-ct", pipeline]
    files = ["-lco", "COORDINATE_PRECISION=13", tmp_path / "out.geojson", tmp_path / "in.csv"]
    subprocess.run(["ogr2ogr", *reading, *crss, *files], check=True)
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    found = np.array([feature["geometry"]["coordinates"] for feature in features])
    assert misses(fit, found, fit.mapping(places(fit))).max() <= stated


def test_the_triangles_stop_short_of_the_horizon(tmp_path):
    source, target = oblique()
    source += np.random.default_rng(0).normal(0, 2, source.shape)
    in_the_sky = np.vstack([source, (500, 1300)]), np.vstack([target, target[0]])
    roles = {"roles": ["control"] * len(source) + ["off"]}
    path, stated = written(saved(*in_the_sky, "projective", points=roles), tmp_path)
    fit = saved(source, target, "projective")
    assert 1000 < np.array(json.loads(path.read_text())["vertices"])[:, 1].max() < 1100
    found = cct(f"+proj=tinshift +file={path}", places(fit))
    assert misses(fit, found, fit.mapping(places(fit))).max() <= stated


def test_a_file_that_proj_would_find_too_large_is_coarser_and_says_so(tmp_path):
    fit = saved(*oblique(), "projective")  # without noise, so the tolerance is tiny
    exported, source = export(fit, "tinshift"), fit.job.points.source
    assert "more than a hundred-thousandth" in exported.warnings[0]
    (tmp_path / "tin.json").write_text(exported.text)
    found = cct(f"+proj=tinshift +file={tmp_path / 'tin.json'}", source)
    stated = float(re.search(r"within ([\d.]+)", exported.statement)[1])
    assert misses(fit, found, fit.mapping(source)).max() <= stated


def test_what_a_reader_must_know_is_said_and_a_3d_fit_is_refused():
    assert export(bent("smooth"), "tinshift").warnings == ()
    assert "past 180°" in export(across_the_antimeridian(), "tinshift").warnings[0]
    with pytest.raises(CoordfitError, match="2D"):
        export(survey(d=3), "tinshift")
