import pytest
from scenes import close

from coordfit.core import CoordfitError

HEAD = """OziExplorer Map Data File Version 2.2
sheet
sheet.png
1 ,Map Code,
{},WGS 84,   0.0000,   0.0000,WGS 84
Map Projection,(UTM) Universal Transverse Mercator,PolyCal,No
Point30,xy,     ,     ,in, deg,    ,        ,N,    ,        ,E, grid,   ,           ,           ,N
"""
IN_DEGREES = "Point01,xy, 100, 120,ex, deg, 33,30.0000,S, 0,45.0000,W, grid, , , ,N\n"
ON_THE_GRID = "Point02,xy, 100, 120,in, deg, , ,N, , ,E, grid, 19, 350000, 6290000,S\n"


def test_a_calibration_is_read_as_pixels_to_degrees(stored):
    job = stored("ozi.map")
    close(
        [*job.points.source[0], *job.points.target[0]], [100, -120, 9.02617167, 50.47995833], 1e-8
    )
    assert (len(job.points), job.systems.source_space, job.notes) == (5, "pixel", ())


def test_hemispheres_the_datum_and_excluded_points_are_kept(read):
    job = read(HEAD.format("Pulkovo 1942 (2)") + IN_DEGREES)
    assert job.points.target.tolist() == [[-0.75, -33.5]]
    assert (job.systems.target_crs, job.points.roles[0]) == ("EPSG:4284", "off")
    assert "Bukit Rimpah" in read(HEAD.format("Bukit Rimpah") + IN_DEGREES).notes[0]


def test_points_may_be_on_the_grid_but_not_only_some(read):
    job = read(HEAD.format("WGS 84") + ON_THE_GRID)
    assert (job.points.target.tolist(), job.systems.target_crs) == ([[35e4, 629e4]], "EPSG:32719")
    with pytest.raises(CoordfitError, match="line 8"):
        read(HEAD.format("WGS 84") + IN_DEGREES + ON_THE_GRID)
