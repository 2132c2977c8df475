"""Forward and then inverse gives back a generated layer, or a notice names the difference."""

import re
from functools import cache

import numpy as np
import pytest
from doors import DOORS, OFFSET, Outcome, package, through, turning
from jobs import solved
from osgeo import ogr
from scenes import GRID, bent_sheet, turn

from coordfit.core.points.inputs import control_points
from coordfit.job.job import Job
from coordfit.job.systems import Systems

ENDINGS = (".gpkg", ".shp", ".geojson", ".fgb", ".sqlite", ".gml", ".csv", ".tab", ".dxf", ".kml")
# A letter is a vertex.
FAMILIES = (
    ["POINT# (a)", "MULTIPOINT# ((a),(b))"],
    [
        "LINESTRING# (a,b,c)",
        "MULTILINESTRING# ((a,b),(b,c))",
        "CIRCULARSTRING# (a,b,c)",
        "COMPOUNDCURVE# (CIRCULARSTRING# (a,b,c),(c,a))",
    ],
    ["POLYGON# ((a,b,c,a))", "MULTIPOLYGON# (((a,b,c,a)))"],
    ["GEOMETRYCOLLECTION# (POINT# (a),LINESTRING# (b,c))"],
)
VALUES = {
    "name": (ogr.OFTString, ["Łódź", '=1+1, "x"', "y" * 300, "007"]),
    "number": (ogr.OFTInteger, [0, -7, 2**31 - 1]),
    "large_whole_number": (ogr.OFTInteger64, [2**62 + 1, 5]),
    "share": (ogr.OFTReal, [1 / 3, 1e-20, 123456.789]),
    "seen": (ogr.OFTDateTime, ["2020-02-29T12:30:05"]),
}
# What a notice must say of each kind of difference.
NAMED_BY = {
    "count": "are missing|split into their parts",
    "shape": "lost their geometry|are missing",
    "z": "heights|height of 0",
    "m": "M values",
    "arcs": "densified",
    "place": "were rounded|CRS is stated as",
}


@cache
def fit_of(kind):
    cube = np.indices((2, 2, 2)).reshape(3, -1).T * 100.0
    if kind == "bent":
        source, target = bent_sheet(30, 1)
        job = Job(control_points(source, target + OFFSET), Systems(target_crs="EPSG:32632"))
        return Job(job.points, job.systems, local="smooth").solve()
    if kind == "3D":
        return solved(cube, cube @ turn(1, 2, 30).T + (*OFFSET, 9))
    return turning() if kind == "similarity" else solved(GRID, GRID * (2, 1) + OFFSET, "affine")


def some(random, choices):
    count = random.integers(1, len(choices) + 1) if random.random() < 0.6 else 1
    return [choices[index] for index in random.permutation(len(choices))[:count]]


def generated(path, random, one_family, needs_z):
    families = some(random, FAMILIES[:3])[:1] if one_family else some(random, FAMILIES)
    shapes = some(random, [shape for family in families for shape in family])
    marks = some(random, [" Z", " ZM"] if needs_z else ["", " Z", " M", " ZM"])
    names, rows = some(random, list(VALUES)), []
    for _ in range(5):
        mark, start = random.choice(marks), random.uniform(100, 800, 2)
        wkt = random.choice(shapes).replace("#", mark)
        for letter, step in zip("abc", [(0, 0), (10, 20), (30, 0)]):
            extras = random.uniform(1, 99, len(mark.strip()))
            wkt = wkt.replace(
                letter, " ".join(map(repr, [*(start + step).tolist(), *extras.tolist()]))
            )
        choices = [[*VALUES[name][1], None] for name in names]
        values = [each[random.integers(len(each))] for each in choices]
        rows.append((wkt if random.random() < 0.9 or not rows else "", *values))
    kinds = {ogr.CreateGeometryFromWkt(row[0]).GetGeometryType() for row in rows if row[0]}
    kind = kinds.pop() if len(kinds) == 1 else ogr.wkbUnknown
    return package(path, rows, [(name, VALUES[name][0]) for name in names], kind=kind), names


def corners(geometry):
    """As a set: a format may start a ring elsewhere, or make one part of a multi-part."""
    parts = [geometry.GetGeometryRef(index) for index in range(geometry.GetGeometryCount())]
    own = [geometry.GetPointZM(index) for index in range(0 if parts else geometry.GetPointCount())]
    return own + [corner for part in parts for corner in corners(part)]


def differences(given, found):
    if given is None or found is None or found.IsEmpty():
        return {"shape"} if given is not None else set()
    tests = {"z": "Is3D", "m": "IsMeasured", "arcs": "HasCurveGeometry"}
    kinds = {
        kind for kind, test in tests.items() if getattr(given, test)() != getattr(found, test)()
    }
    axes = [True, True, "z" not in kinds, "m" not in kinds]
    gaps = np.abs(np.array(corners(given))[:, None] - corners(found))[..., axes].max(axis=2)
    worst = max(gaps.min(axis=0).max(), gaps.min(axis=1).max())
    # Of a densified arc, only the ends stay.
    return kinds | ({"place"} if (gaps[0].min() if "arcs" in kinds else worst) > 1e-5 else set())


def is_same(given, found, field_type):
    if given is None or found is None or found == "":
        return given is None and found in (None, "")
    if field_type == ogr.OFTDateTime:
        return re.findall(r"\d+", given) == re.findall(r"\d+", found)[:6]
    return (
        float(found) == pytest.approx(given)
        if field_type == ogr.OFTReal
        else str(given) == str(found)
    )


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("seed", range(12))
def test_forward_and_inverse_give_the_input_or_a_notice(seed, ending, tmp_path):
    random = np.random.default_rng([seed, ENDINGS.index(ending)])
    door, result = DOORS[seed % 3], fit_of(("similarity", "affine", "3D", "bent")[seed % 4])
    source, names = generated(tmp_path / "a.gpkg", random, ending == ".shp", seed % 4 == 2)
    forward = through(door, source, result, ending)
    if seed % 4 == 2 and "lost their heights" in forward.notices:
        return  # and a 3D fit cannot bring them back
    door = "processing" if ending == ".csv" else door  # to the command, that is a table of points
    back = through(door, forward.path, result, inverse=True)
    given, notices = Outcome(source, ""), forward.notices + back.notices

    if len(given.features()) != len(back.features()):
        assert re.search(NAMED_BY["count"], notices)
        return
    for kind in set().union(*map(differences, given.geometries(), back.geometries())):
        assert re.search(NAMED_BY[kind], notices), (kind, given.wkts(), back.wkts())
    for name in names:
        found = [{key.lower(): value for key, value in f.items().items()} for f in back.features()]
        pairs = [(one[name], other.get(name)) for one, other in zip(given.features(), found)]
        if not all(is_same(*pair, VALUES[name][0]) for pair in pairs):
            assert name in notices, pairs
    if ending == ".gpkg":
        assert "In a.gpkg" not in notices
