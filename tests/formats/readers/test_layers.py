"""Sheets and layers, which GDAL opens."""

from zipfile import ZipFile

import pytest
from osgeo import gdal

from coordfit.core import CoordfitError
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.opening import sheets_in
from coordfit.formats.readers.options import ReadOptions

PLAN = "id,x,y\nA,10.5,20\nB,110.5,20\n"
PLACES = {"B": (9.1, 50), "A": (9, 50.25)}
KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}
<Placemark><name>walk</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>
</Document></kml>""".format(
    "".join(
        f"<Folder><Placemark><name>{name}</name><Point><coordinates>{x},{y},0</coordinates>"
        "</Point></Placemark></Folder>"
        for name, (x, y) in PLACES.items()
    )
)
GPX = '<gpx version="1.1" creator="x" xmlns="http://www.topografix.com/GPX/1/1">{}</gpx>'.format(
    "".join(f'<wpt lat="{y}" lon="{x}"><name>{n}</name></wpt>' for n, (x, y) in PLACES.items())
)


@pytest.mark.parametrize("ending", ["gpx", "kml", "kmz"])
def test_waypoints_and_placemarks_are_a_list_in_degrees(ending, tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN)
    path = tmp_path / f"places.{ending}"
    if ending == "kmz":
        with ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", KML)
    else:
        path.write_text(GPX if ending == "gpx" else KML)
    job = read_control_points(tmp_path / "plan.csv", ReadOptions(), path)
    assert job.points.target.tolist() == [[9, 50.25], [9.1, 50]]
    assert (job.systems.target_crs, job.notes) == ("EPSG:4326", ())


@pytest.fixture(params=["xlsx", "ods", "gpkg"])
def workbook(request, tmp_path):
    folder, path = tmp_path / "sheets", tmp_path / f"book.{request.param}"
    folder.mkdir()
    (folder / "plan.csv").write_text(PLAN)
    (folder / "survey.csv").write_text("id,x,y\nB,115.5,25\nA,15.5,25\n")
    sheets = gdal.OpenEx(str(folder), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(path), sheets, layers=["plan", "survey"])
    return path


def test_the_two_lists_can_be_sheets_of_one_file(workbook):
    assert sheets_in(workbook) == ["plan", "survey"]
    job = read_control_points(workbook, ReadOptions(sheet="1", target_sheet="Survey"), workbook)
    assert ((job.points.target - job.points.source).tolist(), job.notes) == ([[5, 5]] * 2, ())


def test_a_sheet_is_not_chosen_in_silence(workbook):
    assert "The first was read" in read_control_points(workbook, ReadOptions(), workbook).notes[0]
    with pytest.raises(CoordfitError, match="It has plan and survey"):
        read_control_points(workbook, ReadOptions(sheet="other"))
