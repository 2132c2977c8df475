import json
from dataclasses import replace

import numpy as np
import pytest
from jobs import solved
from rasters import PIXELS, fit_through, turned, write
from scenes import GRID, close

from coordfit.core import CoordfitError
from coordfit.formats.exports import export
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions
from coordfit.formats.saved.fit import SavedFit
from coordfit.job.crop import Crop
from coordfit.job.origin import Dataset, Origin, SideOrigin
from coordfit.job.systems import Systems

DEGREES = PIXELS / 1e4 + (9, 50)
OUTLINE = [(5, -5), (90, -5), (90, -80.5)]


def exported(job, inverse=False):
    result = export(SavedFit(job, job.solve().mapping), "iiif", inverse)
    return json.loads(result.text), " ".join(result.warnings)


def test_it_holds_the_points_in_use_the_mask_and_the_size(tmp_path):
    job, scan = fit_through(PIXELS, DEGREES, model="affine").job, write(tmp_path / "a b.png")
    job = replace(job, crop=Crop.of([[OUTLINE]]), origin=Origin(scan=Dataset.of_file(scan)))
    annotation, warnings = exported(job.with_named_points("1", ""))
    assert annotation["motivation"] == "georeferencing"
    assert annotation["target"] == {
        "type": "SpecificResource",
        "source": {"id": "a%20b.png", "type": "Image", "width": 100, "height": 100},
        "selector": {
            "type": "SvgSelector",
            "value": '<svg width="100" height="100"><polygon points="5,5 90,5 90,80.5" /></svg>',
        },
    }
    features = annotation["body"]["features"]
    assert annotation["body"]["transformation"] == {"type": "polynomial", "options": {"order": 1}}
    close([each["properties"]["resourceCoords"] for each in features], GRID[1:])
    close([each["geometry"]["coordinates"] for each in features], DEGREES[1:])
    assert "target.source.id" in warnings


def test_points_in_the_map_units_of_a_raster_become_pixels():
    systems = Systems(target_crs="EPSG:4326", source_geotransform=(700, 2, 0, 900, 0, -2))
    annotation, _ = exported(solved(2 * PIXELS + (700, 900), DEGREES, "polynomial-2", systems).job)
    close([each["properties"]["resourceCoords"] for each in annotation["body"]["features"]], GRID)
    assert annotation["body"]["transformation"]["options"] == {"order": 2}


def test_holes_are_said_to_be_lost():
    crop = Crop.of([[[(0, 0), (1, 0), (1, -1)]], [OUTLINE, [(50, -6), (60, -6), (60, -9)]]])
    annotation, warnings = exported(replace(turned().job, crop=crop))
    assert "5,5 90,5" in annotation["target"]["selector"]["value"]
    assert "without holes" in warnings


@pytest.mark.parametrize(
    ("result", "inverse", "cause"),
    [
        (turned(), True, "no inverse"),
        (turned(crs=None), False, "has a CRS"),
        (solved(), False, "on an image"),
        (fit_through(PIXELS[:2], DEGREES[:2]), False, "three points"),
    ],
)
def test_what_no_annotation_can_say_is_refused(result, inverse, cause):
    with pytest.raises(CoordfitError, match=cause):
        exported(result.job, inverse)


def test_a_real_annotation_comes_back_on_its_own_image(real_data):
    path = real_data / "other-formats" / "iiif_annotation.json"
    origin = Origin("file", SideOrigin(Dataset.of_file(path)))
    original = json.loads(path.read_text())
    annotation, warnings = exported(
        replace(read_control_points(path, ReadOptions()), origin=origin).prepared()
    )
    assert (annotation["target"], warnings) == (original["target"], "")
    for ours, theirs in zip(annotation["body"]["features"], original["body"]["features"]):
        assert ours["properties"] == theirs["properties"]
        close(np.array(ours["geometry"]["coordinates"]), theirs["geometry"]["coordinates"], 1e-7)
