"""Small LAS files, and fits that change nothing but the CRS."""

import laspy
import numpy as np
from jobs import solved

from coordfit.formats.streams.point_clouds import transform_point_cloud
from coordfit.job.systems import Systems

CORNERS = np.array([(0, 0, 0), (300, 0, 10), (50, 250, 20), (100, 100, 90)], float)


def cloud_of(points, version="1.4", point_format=None, records=(), extras=()):
    point_format = point_format or (6 if version == "1.4" else 1)
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.scales, header.offsets = [0.001] * 3, np.round(points[0])
    header.add_extra_dims(list(extras))
    header.vlrs.extend(records)
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = np.transpose(points)
    return cloud


def identity(source_crs, target_crs, near=(585000, 4510000, 0), dimension=3):
    points = (CORNERS + near)[:, :dimension]
    return solved(
        points, points, "rigid", Systems(source_crs=source_crs, target_crs=target_crs)
    ).mapping


def applied(cloud, mapping, tmp_path, name="out.las"):
    """`cloud` is a path or laspy's data. Returns the output as laspy reads it, and the notices."""
    source = cloud
    if isinstance(cloud, laspy.LasData):
        source = tmp_path / "in.las"
        cloud.write(source)
    notices = transform_point_cloud(source, tmp_path / name, mapping, lambda _done: None)
    return laspy.read(tmp_path / name), notices
