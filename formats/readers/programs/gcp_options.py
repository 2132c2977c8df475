"""Control points as options of gdal_translate, as the Georeferencer's GDAL script has them."""

from __future__ import annotations

import re

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.job import Job
from ..pixels import image_job

_OPTION = r"(?<!\S)--?gcp"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_GCP = re.compile(rf"{_OPTION}((?:\s+{_NUMBER}(?!\S))*)")
_REMARK = re.compile(r"(?im)^\s*(#|rem\b|::).*")
_CONTINUATION = re.compile(r"(?m)[\\^`][ \t]*$")
_CRS = re.compile(r"""-[as]_srs\s+(?:"([^"]*)"|'([^']*)'|(\S+))""")


def holds_gcp_options(start: str) -> bool:
    return bool(re.search(rf"{_OPTION}\s+{_NUMBER}\s", _REMARK.sub("", start)))


def read_gcp_options(name: str, text: str) -> Job:
    text = _CONTINUATION.sub("", _REMARK.sub("", text))
    if len(re.findall(r"\b(?:gdal_translate|ogr2ogr)\b[^\n]*?-gcp", text)) > 1:
        raise CoordfitError(
            tr("{name} holds the points of several commands. Keep one of them.", name=name)
        )
    points = [numbers.split() for numbers in _GCP.findall(text)]
    for number, point in enumerate(points, 1):
        if len(point) not in (4, 5):
            problem = tr("{name}: -gcp number {number} needs pixel, line, easting and northing.")
            raise CoordfitError(problem.format(name=name, number=number))
    crs = "".join(found.groups("")) if (found := _CRS.search(text)) else None
    rows = np.array([[*point, "0"][:5] for point in points], float)
    # For ogr2ogr, the first two numbers are a drawing's coordinates.
    is_of_an_image = not re.search(r"\bogr2ogr\b", text)
    return image_job(name, tr("GDAL's -gcp options"), rows, crs=crs, in_pixels=is_of_an_image)
