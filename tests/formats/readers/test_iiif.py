import json

import pytest

from coordfit.core import CoordfitError
from coordfit.job.geotransform import Raster

HALF = Raster("scan", 200, 100)
POINT = {"properties": {"resourceCoords": [40, 20]}, "geometry": {"coordinates": [9, 50]}}


def canvas(svg=None):
    target = {"source": "canvas", "selector": {"type": "SvgSelector", "value": svg}}
    annotation = {"target": target if svg else "canvas", "body": {"features": [POINT]}}
    page = {"type": "AnnotationPage", "items": [annotation]}
    return json.dumps({"type": "Canvas", "width": 400, "height": 200, "annotations": [page]})


def test_points_are_scaled_to_a_smaller_copy_of_the_image(stored):
    job = stored("iiif_400x200.json", raster=HALF)
    assert (job.points.source[2].tolist(), "scaled" in job.notes[0]) == ([200, -100], True)
    with pytest.raises(CoordfitError, match="cropped, or another"):
        stored("iiif_400x200.json", raster=Raster("scan", 200, 200))


def test_a_canvas_may_hold_its_annotation(read):
    job = read(canvas())
    assert (job.points.source.tolist(), job.crop, job.notes) == ([[40, -20]], None, ())


@pytest.mark.parametrize(
    "shape",
    ['<polygon points="20,10 60,10 60,40 20,40"/>', "<rect x='20' y='10' width='40' height='30'/>"],
)
def test_the_mask_is_the_crop(shape, read):
    job = read(canvas(f'<svg width="400" height="200">{shape}</svg>'), raster=HALF)
    assert job.crop.rings[0].tolist() == [[10, -5], [30, -5], [30, -20], [10, -20]]


def test_a_mask_of_another_shape_is_not_lost_in_silence(read):
    job = read(canvas('<svg><circle r="5"/></svg>'))
    assert (job.crop, "mask" in job.notes[0]) == (None, True)
