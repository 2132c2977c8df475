"""Between a CRS and GeoTIFF keys. EPSG codes need only PROJ; all else goes through GDAL."""

from __future__ import annotations

import json
import re
import struct
from contextlib import suppress
from typing import Any

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs import proj
from ....job.crs.heights import plan_crs
from .geo_tiff import DIRECTORY, Tags, crs_of_tags, tags_for

Keys = dict[int, tuple[int, int, int]]  # by id: the tag that holds the value, the count, the value

_MODEL, _GEODETIC, _PROJECTED, _UNIT, _VERTICAL, _VERTICAL_UNIT = 1024, 2048, 3072, 3076, 4096, 4099
_MODELS = {"ProjectedCRS": 1, "GeographicCRS": 2, "GeodeticCRS": 3}
_USER_DEFINED = 32767
_METRE = 9001
_UNITS = {_METRE: ("metre", 1.0), 9002: ("foot", 0.3048), 9003: ("US survey foot", 1200 / 3937)}
# GeoTIFF 1.0 gave the codes of vertical datums where those of CRSs belong.
_HEIGHTS_ON_DATUM = {5101: 5701, 5102: 7968, 5103: 5703, 5104: 5736, 5105: 5705, 5106: 5706}


def crs_of_keys(tags: Tags) -> str | None:
    keys = _keys_in(tags)
    plan = _plan_crs(keys, tags)
    vertical = plan and _vertical_crs(keys)
    if not (plan and vertical) or len(_axes(proj.definition(plan))) == 3:
        return plan
    parts = [proj.definition(plan), vertical]
    name = " + ".join(part.get("source_crs", part)["name"] for part in parts)
    return proj.as_wkt(json.dumps({"type": "CompoundCRS", "name": name, "components": parts}))


def keys_for(crs: str) -> Tags | None:
    """None unless they give the same CRS back."""
    with suppress(CoordfitError):
        plan, *vertical = _parts(crs)
        code, model = _epsg_code(plan), _MODELS.get(plan["type"])
        if code and model:
            values = {_MODEL: model, _PROJECTED if model == 1 else _GEODETIC: code}
            tags = _with_values({}, values | ({_UNIT: _unit_code(plan)} if model == 1 else {}))
        else:
            tags = tags_for(proj.as_wkt(plan_crs(crs)))
        for part in vertical:
            tags = _with_values(
                tags, {_VERTICAL: _epsg_code(part), _VERTICAL_UNIT: _unit_code(part)}
            )
        found = crs_of_keys(tags)
        if found and _mean_the_same(found, crs):
            return tags
    return None


def _mean_the_same(found: str, crs: str) -> bool:
    """GeoTIFF renames what has no code, and PROJ strings have no names."""
    is_plain = (
        plan_crs(found) == found and plan_crs(crs) == crs and not _epsg_code(proj.definition(crs))
    )
    return proj.are_same(found, crs) or (
        is_plain and proj.as_proj_string(found) == proj.as_proj_string(crs)
    )


def _plan_crs(keys: Keys, tags: Tags) -> str | None:
    is_projected = _PROJECTED in keys or _value(keys, _MODEL) == 1
    code = _value(keys, _PROJECTED if is_projected else _GEODETIC)
    if 0 < code < _USER_DEFINED:
        crs, unit = f"EPSG:{code}", _value(keys, _UNIT) if is_projected else 0
        definition = proj.definition(crs)
        if unit in _UNITS and unit != _unit_code(definition):  # as in UTM in feet
            return proj.as_wkt(json.dumps(_in_unit(definition, unit)))
        return crs
    if not any(_GEODETIC <= key < _VERTICAL and key != _UNIT for key in keys):
        return None
    return crs_of_tags(_with_keys(tags, {key: keys[key] for key in keys if key < _VERTICAL}))


def _vertical_crs(keys: Keys) -> dict[str, Any] | None:
    code, unit = _value(keys, _VERTICAL), _value(keys, _VERTICAL_UNIT)
    definition = None
    with suppress(CoordfitError):  # other codes stand for heights above an ellipsoid
        definition = proj.definition(f"EPSG:{_HEIGHTS_ON_DATUM.get(code, code)}")
    if definition and definition["type"] == "VerticalCRS":
        differs = unit in _UNITS and unit != _unit_code(definition)
        return _in_unit(definition, unit) if differs else definition
    if unit not in _UNITS or unit == _METRE:
        return None
    unknown = {"type": "VerticalReferenceFrame", "name": "unknown"}
    heights = proj.definition("EPSG:5703") | {"name": tr("heights"), "datum": unknown}
    return _in_unit(heights, unit)


def _in_unit(definition: dict[str, Any], code: int) -> dict[str, Any]:
    name, metres = _UNITS[code]
    for axis in _axes(definition):
        axis["unit"] = {"type": "LinearUnit", "name": name, "conversion_factor": metres}
    definition["coordinate_system"].pop("id", None)
    definition.pop("id", None)
    return definition | {"name": f"{definition['name']} ({name})"}


def _parts(crs: str) -> list[dict[str, Any]]:
    """As PROJJSON. Only WKT1 shows the codes of the parts of a compound CRS that has its own."""
    definition = proj.definition(crs)
    if "components" in definition and "id" in definition:
        definition = proj.definition(
            re.sub(r",AUTHORITY\[[^][]*]]$", "]", proj.as_wkt1(crs) or crs)
        )
    return list(definition.get("components", [definition]))


def _epsg_code(definition: dict[str, Any]) -> int:
    code = definition.get("id", {})
    return (
        int(code["code"])
        if code.get("authority") == "EPSG" and int(code["code"]) < _USER_DEFINED
        else 0
    )


def _axes(definition: dict[str, Any]) -> list[dict[str, Any]]:
    return list(definition.get("source_crs", definition)["coordinate_system"]["axis"])


def _unit_code(definition: dict[str, Any]) -> int:
    unit = _axes(definition)[0].get("unit", "metre")
    metres = 1.0 if isinstance(unit, str) else unit["conversion_factor"]
    return next((code for code, (_, size) in _UNITS.items() if abs(size - metres) < 1e-12), 0)


def _value(keys: Keys, key: int) -> int:
    tag, _, value = keys.get(key, (0, 1, 0))
    return 0 if tag else value


def _keys_in(tags: Tags) -> Keys:
    directory = tags.get(DIRECTORY, b"")
    rows = struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8])
    return {key: (tag, count, value) for key, tag, count, value in rows if key}


def _with_values(tags: Tags, values: dict[int, int]) -> Tags:
    return _with_keys(tags, _keys_in(tags) | {key: (0, 1, v) for key, v in values.items() if v})


def _with_keys(tags: Tags, keys: Keys) -> Tags:
    rows = [(1, 1, 0, len(keys)), *((key, *keys[key]) for key in sorted(keys))]
    return tags | {DIRECTORY: np.array(rows, "<u2").tobytes()}
