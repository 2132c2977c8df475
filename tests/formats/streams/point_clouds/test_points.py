import laspy
import memory
import numpy as np
import pyproj
import pytest
from jobs import solved
from scenes import close, t1, turn

from coordfit.core import CoordfitError
from coordfit.formats.saved.fit import save_fit
from coordfit.formats.streams.point_clouds import transform_point_cloud

TARGETS = np.array([(0, 0, 0), (30, 0, 1), (5, 25, 2), (10, 10, 9)], float)
SHIFT = np.array([500000, 6000000, 100])


def write_cloud(path, count, point_format=7, repeats=1):
    random = np.random.default_rng(0)
    header = laspy.LasHeader(point_format=point_format)
    header.add_extra_dim(laspy.ExtraBytesParams("range", "f4"))
    header.scales = [0.001] * 3
    points = laspy.ScaleAwarePointRecord.zeros(count, header=header)
    points.x, points.y, points.z = random.uniform(-50, 50, (3, count))
    for name in ("intensity", "classification", "red", "gps_time", "range"):
        points[name] = random.integers(0, 30, count)
    with laspy.open(path, "w", header=header) as writer:
        for _ in range(repeats):
            writer.write_points(points)


@pytest.mark.parametrize(("point_format", "ending"), [(3, "las"), (7, "laz")])
@pytest.mark.parametrize("angles", [(10, 20, 30), (40, 90, 0)])
def test_a_scan_keeps_its_attributes_and_its_precision(angles, point_format, ending, tmp_path):
    paths = tmp_path / f"in.{ending}", tmp_path / f"out.{ending}"
    write_cloud(paths[0], 150_000, point_format)
    mapping = solved(TARGETS, TARGETS @ turn(*angles).T + SHIFT, "rigid").mapping
    assert not transform_point_cloud(*paths, mapping, lambda _done: None)
    before, after = map(laspy.read, paths)
    close(after.xyz, before.xyz @ turn(*angles).T + SHIFT, 0.00006)
    close([after.header.mins, after.header.maxs], [after.xyz.min(axis=0), after.xyz.max(axis=0)])
    assert after.header.parse_crs() == pyproj.CRS("EPSG:32632")
    for name in set(before.point_format.dimension_names) - set("XYZ"):
        assert np.array_equal(before[name], after[name])


def test_a_2d_fit_leaves_the_heights(tmp_path):
    paths = tmp_path / "in.las", tmp_path / "out.las"
    write_cloud(paths[0], 100)
    transform_point_cloud(*paths, solved().mapping, lambda _done: None)
    before, after = map(laspy.read, paths)
    close(after.xyz, np.column_stack([t1(before.xyz[:, :2]), before.z]), 0.0001)


@pytest.mark.parametrize("kept", [0, 100, 2000])
def test_a_file_that_is_cut_short_is_refused(kept, tmp_path):
    write_cloud(tmp_path / "in.las", 1000)
    (tmp_path / "in.las").write_bytes((tmp_path / "in.las").read_bytes()[:kept])
    with pytest.raises(CoordfitError, match="damaged"):
        transform_point_cloud(tmp_path / "in.las", tmp_path / "out.las", solved().mapping, print)
    assert len(list(tmp_path.iterdir())) == 1


def test_ten_million_points_take_under_300_megabytes(importable, tmp_path):
    write_cloud(tmp_path / "in.las", 500_000, 3, repeats=20)
    save_fit(solved(TARGETS, TARGETS @ turn(10, 20, 30).T + SHIFT, "rigid"), tmp_path / "fit.json")
    assert memory.of_command(["apply", "fit.json", "in.las", "out.las"], importable, tmp_path) < 300
    with laspy.open(tmp_path / "out.las") as reader:
        assert reader.header.point_count == 10_000_000
    for path in tmp_path.glob("*.las"):
        path.unlink()
