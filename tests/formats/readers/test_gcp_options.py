import pytest

from coordfit.core import CoordfitError

POINTS = "-gcp 10.5 20 5.0e+05 6e+06 -gcp 30 40 500100 5999900"


@pytest.mark.parametrize(
    "script",
    [
        f'gdal_translate -a_srs EPSG:32632 {POINTS} "a 1.png" a.tif\ngdalwarp a.tif b.tif',
        "# -gcp 1 2 3 4\n-a_srs 'EPSG:32632' " + POINTS.replace("-gcp", "\\\n  -gcp"),
        f"gdal_translate {POINTS} a.png a.tif\ngdalwarp -s_srs EPSG:32632 a.tif b.tif",
    ],
)
def test_a_script_gives_its_points_and_their_crs(script, read):
    job = read(script)
    assert job.points.source.tolist() == [[10.5, -20], [30, -40]]
    assert job.points.target.tolist() == [[500000, 6000000], [500100, 5999900]]
    assert (job.systems.target_crs, job.systems.source_space) == ("EPSG:32632", "pixel")


def test_for_a_drawing_they_are_no_pixels(read):
    assert read(f"ogr2ogr {POINTS} b.gpkg a.dxf").points.source[0].tolist() == [10.5, 20]


@pytest.mark.parametrize(
    ("script", "message"),
    [(f"gdal_translate {POINTS} a b\n" * 2, "several commands"), (POINTS[:-8], "number 2")],
)
def test_points_of_several_images_or_half_a_point_are_refused(script, message, read):
    with pytest.raises(CoordfitError, match=message):
        read(script)
