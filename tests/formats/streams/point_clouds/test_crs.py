import sys

import laspy
import numpy as np
import pyproj
import pytest
from clouds import applied, cloud_of, identity
from scenes import close

from coordfit.job.notices import Loss

IN_FEET, IN_UTM = (986266.544, 207785.203, 100), (585050, 4510050, 30.48006)
SITE_GRID = "+proj=tmerc +lat_0=40 +lon_0=-74 +k=1.0001 +x_0=1000 +y_0=2000 +ellps=GRS80"


def wkt_record(crs):
    return laspy.VLR("LASF_Projection", 2112, "", pyproj.CRS(crs).to_wkt("WKT1_GDAL").encode())


def key_records(keys):
    """Floats go to the record of numbers."""
    numbers = [value for value in keys.values() if isinstance(value, float)]
    rows = [(1, 1, 0, len(keys))] + [
        (key, 34736, 1, numbers.index(value)) if isinstance(value, float) else (key, 0, 1, value)
        for key, value in sorted(keys.items())
    ]
    contents = {34735: np.array(rows, "<u2"), 34736: np.array(numbers, "<f8")}
    return [laspy.VLR("LASF_Projection", n, "", a.tobytes()) for n, a in contents.items() if a.size]


def keys_of(cloud):
    numbers = [n.value for each in cloud.vlrs.get("GeoDoubleParamsVlr") for n in each.doubles]
    return {
        key.id: numbers[key.value_offset] if key.tiff_tag_location == 34736 else key.value_offset
        for key in cloud.vlrs.get("GeoKeyDirectoryVlr")[0].geo_keys
    }


@pytest.mark.parametrize(
    "records",
    [
        [wkt_record("EPSG:6539+6360")],
        key_records({1024: 1, 3072: 6539, 4096: 6360}),
        key_records({1024: 1, 3072: 6539, 4096: 5703, 4099: 9003}),
        key_records({1024: 1, 3072: 6539, 4096: 5103, 4099: 9003}),
        key_records({1024: 1, 3072: 6538, 3076: 9003, 4096: 6360}),
    ],
    ids=["wkt", "codes", "heights in another unit", "a datum's code", "the plan in another unit"],
)
@pytest.mark.parametrize("dimension", [2, 3])
def test_feet_become_metres_in_plan_and_in_height(records, dimension, tmp_path):
    mapping = identity("EPSG:6347+5703", "EPSG:6347+5703", dimension=dimension)
    cloud, notices = applied(cloud_of([IN_FEET], "1.2", records=records), mapping, tmp_path)
    close(cloud.xyz, [IN_UTM], 0.001)
    assert len(notices) == 1
    assert "reprojected" in notices[0]


def test_a_crs_in_an_extended_record_counts(tmp_path):
    cloud = cloud_of([IN_FEET])
    cloud.evlrs = laspy.vlrs.vlrlist.VLRList([wkt_record("EPSG:6539+6360")])
    after, _ = applied(cloud, identity("EPSG:6347+5703", "EPSG:6347+5703"), tmp_path)
    close(after.xyz, [IN_UTM], 0.001)
    assert not after.evlrs


UTM_18_SPELLED_OUT = {1024: 1, 2048: 6318, 3072: 32767, 3074: 32767, 3075: 1, 3076: 9001}
UTM_18_SPELLED_OUT |= {3080: -75.0, 3081: 0.0, 3082: 400000.0, 3083: 0.0, 3092: 0.9996}


def test_a_projection_without_a_code_is_read(tmp_path):
    cloud = cloud_of([(485050, 4510050, 5)], "1.2", records=key_records(UTM_18_SPELLED_OUT))
    after, _ = applied(cloud, identity("EPSG:6347", "EPSG:6347", dimension=2), tmp_path)
    close(after.xyz, [(585050, 4510050, 5)], 0.001)


@pytest.mark.parametrize(
    "records",
    [key_records(UTM_18_SPELLED_OUT), [laspy.VLR("LASF_Projection", 2112, "", b"PROJCS[cut")]],
)
def test_a_crs_that_cannot_be_read_is_named(records, tmp_path, monkeypatch):
    mapping = identity("EPSG:6347", "EPSG:6347")
    monkeypatch.setitem(sys.modules, "osgeo.gdal", None)
    _, notices = applied(cloud_of([IN_UTM], records=records), mapping, tmp_path)
    assert isinstance(notices[0], Loss)
    assert "cannot be read" in notices[0]


def test_a_vertical_crs_that_is_no_longer_stated_is_a_loss(tmp_path):
    cloud = cloud_of([IN_UTM], "1.2", records=key_records({1024: 1, 3072: 6347, 4096: 5703}))
    after, notices = applied(cloud, identity("EPSG:6347", "EPSG:6347", dimension=2), tmp_path)
    assert list(after.Z) == list(cloud.Z)
    assert [type(notice) for notice in notices] == [Loss]


@pytest.mark.parametrize("crs", ["EPSG:32618", "EPSG:6347+5703", "EPSG:7415", SITE_GRID])
def test_version_1_4_gets_wkt1(crs, tmp_path):
    cloud, notices = applied(cloud_of([IN_UTM]), identity(None, crs), tmp_path)
    assert not notices
    assert cloud.header.global_encoding.wkt
    assert cloud.vlrs[0].string.startswith(("PROJCS[", "COMPD_CS["))
    assert cloud.header.parse_crs().equals(crs)


@pytest.mark.parametrize(
    ("crs", "keys"),
    [
        ("EPSG:32618", {1024: 1, 3072: 32618, 3076: 9001}),
        ("EPSG:6539+6360", {3072: 6539, 3076: 9003, 4096: 6360, 4099: 9003}),
        ("EPSG:7415", {3072: 28992, 4096: 5709, 4099: 9001}),
        (pyproj.CRS("EPSG:7415").to_wkt(), {3072: 28992, 4096: 5709}),
        ("EPSG:4978", {1024: 3, 2048: 4978}),
        (SITE_GRID, {3072: 32767, 3075: 1, 3080: -74, 3081: 40, 3082: 1000, 3092: 1.0001}),
    ],
    ids=lambda value: str(value)[:16],
)
def test_older_versions_get_geotiff_keys(crs, keys, tmp_path):
    cloud, notices = applied(cloud_of([IN_UTM], "1.2"), identity(None, crs), tmp_path)
    assert not notices
    assert keys_of(cloud).items() >= keys.items()
    assert not cloud.vlrs.get("WktCoordinateSystemVlr")


def test_what_keys_cannot_state_is_wkt_with_a_notice(tmp_path):
    crs = "+proj=eqearth +lon_0=10 +ellps=GRS80"
    cloud, notices = applied(cloud_of([IN_UTM], "1.2"), identity(None, crs), tmp_path)
    assert "no standard way" in notices[0]
    assert "Equal Earth" in cloud.header.parse_crs().to_wkt()


def test_an_epoch_is_a_loss(tmp_path):
    _, notices = applied(cloud_of([IN_UTM]), identity(None, "EPSG:32618@2020.5"), tmp_path)
    assert notices == ["LAS cannot hold the CRS's epoch, 2020.5."]
