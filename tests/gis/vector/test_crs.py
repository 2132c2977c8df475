"""A layer's CRS is taken whole, and given whole."""

import numpy as np
import pyproj
import pytest
from doors import package, shift, through
from jobs import solved
from osgeo import ogr, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsDatumTransform
from scenes import GRID, close

from coordfit.core.points.inputs import Settings, control_points
from coordfit.job.job import Job
from coordfit.job.systems import Systems

CUBE = np.indices((2, 2, 2)).reshape(3, -1).T * 100.0


def identity(points, crs):
    return solved(points, points, systems=Systems(source_crs=crs, target_crs=crs))


def place(outcome):
    return outcome.geometries()[0].GetPoint()


def point_file(folder, coordinates, crs):
    kind = ogr.wkbPoint25D if len(coordinates) == 3 else ogr.wkbPoint
    wkt = f"POINT ({' '.join(map(str, coordinates))})"
    return package(folder / "a.gpkg", [wkt], crs=crs, kind=kind)


def test_a_layer_is_reprojected_into_a_compound_crs(door, tmp_path):
    source = point_file(tmp_path, (986266.544, 207785.203), "EPSG:6539")
    outcome = through(door, source, identity(GRID + np.array([585000, 4510000]), "EPSG:6347+5703"))
    close(place(outcome)[:2], (585050, 4510050), 1e-3)
    assert outcome.reference().IsCompound()


def test_heights_in_feet_become_metres(door, tmp_path):
    source = point_file(tmp_path, (986266.544, 207785.203, 100), "EPSG:6539+6360")
    result = identity(CUBE + np.array([585000, 4510000, 0]), "EPSG:6347+5703")
    close(place(through(door, source, result)), (585050, 4510050, 30.48), 1e-3)


def test_a_geocentric_layer_enters_a_geocentric_fit(door, tmp_path):
    places = CUBE / (100, 100, 1) + np.array([8.5, 49.5, 0])
    systems = Systems(source_crs="EPSG:4979", target_crs="EPSG:4979")
    job = Job(control_points(places, places), systems, settings=Settings("similarity"))
    cartesian = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform(9, 50, 300)
    source = point_file(tmp_path, cartesian, "EPSG:4978")
    close(place(through(door, source, job.prepared(geocentric=True).solve())), (9, 50, 300), 1e-6)


@pytest.mark.parametrize("ending", [".gpkg", ".shp"])
def test_a_crs_without_a_named_datum_stays_without(ending, door, tmp_path):
    given = "+proj=utm +zone=32 +ellps=intl +units=m +no_defs"
    result = shift(systems=Systems(target_crs=given))
    outcome = through(door, point_file(tmp_path, (0, 0), None), result, ending)
    assert outcome.reference().ExportToProj4().strip() == given
    assert outcome.reference().GetAuthorityCode(None) is None
    assert outcome.notices == ""


@pytest.mark.parametrize("door", ["dialog", "processing"])
def test_the_projects_datum_transformation_is_used(door, project, tmp_path):
    ends = [QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (31467, 25832)]
    operations = QgsDatumTransform.operations(*ends)
    chosen = next(each for each in operations if "DHDN to ETRS89 (5)" in each.name)
    context = project.transformContext()
    context.addCoordinateOperation(*ends, chosen.proj)
    project.setTransformContext(context)
    source = point_file(tmp_path, (3500000, 5500000), "EPSG:31467")
    outcome = through(door, source, identity(GRID + np.array([5e5, 55e5]), "EPSG:25832"))
    expected = pyproj.Transformer.from_pipeline(chosen.proj).transform(3500000, 5500000)
    close(place(outcome)[:2], expected, 1e-6)
    assert "project's datum transformation" in outcome.notices


def test_an_epoch_is_kept_and_is_no_reprojection(door, tmp_path):
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(9000)
    reference.SetCoordinateEpoch(2020.5)
    places, crs = GRID / 100 + np.array([9, 50]), "EPSG:9000@2020.5"
    job = Job(control_points(places, places), Systems(source_crs=crs, target_crs=crs))
    outcome = through(door, point_file(tmp_path, (9.5, 50.5), reference), job.solve())
    assert (outcome.reference().GetCoordinateEpoch(), outcome.notices) == (2020.5, "")
