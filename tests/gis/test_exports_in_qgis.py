import pytest
from exported import MICROMETRE, datum, gap, survey, way
from qgis.core import QgsCoordinateReferenceSystem

from coordfit.formats.exports import export
from coordfit.gis.crs import qgis_crs, reprojected
from coordfit.gis.operations import use_between_crss


@pytest.mark.parametrize(
    ("crs", "shift"), [("EPSG:32632", (5e5, 6e6)), ("EPSG:31467", (35e5, 55e5))]
)
def test_qgis_reprojects_a_drawing_with_the_exported_crs(crs, shift):
    fit = survey("affine", shift=shift, target_crs=crs)
    start, end = way(fit)
    drawing = QgsCoordinateReferenceSystem.fromWkt(export(fit, "wkt").text)
    assert drawing.isValid()
    assert gap(reprojected(start, drawing, qgis_crs(crs)), end) < MICROMETRE


def test_the_project_takes_a_datum_fit_both_ways(project):
    fit, ends = datum("EPSG:27700", "EPSG:4258"), (qgis_crs("EPSG:27700"), qgis_crs("EPSG:4258"))
    use_between_crss(project, fit)
    start = way(fit)[0][:, :2]
    end = fit.mapping(start)
    assert gap(reprojected(start, *ends), end, degrees=True) < 1e-4
    assert gap(reprojected(end, *ends[::-1]), fit.mapping.inverse()(end)) < 1e-4
