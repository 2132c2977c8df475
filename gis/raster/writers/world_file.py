"""Georeferencing a raster without touching it: a world file, and the CRS in GDAL's side file."""

from __future__ import annotations

import glob
from pathlib import Path

from osgeo import gdal

from ....core.errors import CoordfitError
from ....core.text import tr
from ....formats.rasters import name_and_options
from ....formats.saved.record import DOMAIN
from ....formats.text.encoding import read_text
from ....job.crs.gdal_calls import gdal_refusals
from ....job.geotransform import PIXEL_POSITIONS, Geotransform, world_file
from ..files import Stamp, text_of

_DRIVERS = ("GTiff", "JPEG", "PNG", "GIF", "BIGGIF", "BMP", "JP2OpenJPEG")
_RIVALS = (".tab", ".aux")
_FIRST_CHILD = 2  # GDAL's XML nodes are lists: kind, name, children


def file_of(source: Path | str) -> Path:
    return Path(name_and_options(source)[0])


def world_file_endings(source: Path) -> list[str]:
    """In the order in which GDAL looks for them."""
    ending = source.suffix.lower()
    return [f"{ending[:2]}{ending[-1]}w", f"{ending}w", ".wld"] if len(ending) > 2 else [".wld"]


def world_file_of(source: Path) -> Path:
    """The one that it has, or else the usual name for one."""
    endings = world_file_endings(source)
    paths = [source.with_suffix(case(each)) for each in endings for case in (str, str.upper)]
    return next((path for path in paths if path.exists()), paths[0])


def file_to_replace(source: Path) -> Path | None:
    """The file beside a raster that holds its geotransform, if there is one."""
    if world_file_of(source).exists():
        return world_file_of(source)
    names = [node[1] for node in _side_xml(source)[_FIRST_CHILD:]]
    return _side_file(source) if "GeoTransform" in names else None


def require_world_file_works(source: Path, output: Path, replace: bool) -> None:
    with gdal_refusals(tr("Cannot read {path} as a raster.", path=source)):
        alone = gdal.OpenEx(str(source), gdal.OF_RASTER, sibling_files=[source.name])
        works = alone.GetDriver().ShortName in _DRIVERS and (
            alone.GetGeoTransform(can_return_null=True) is None
        )
    if not works or not source.is_file():
        raise CoordfitError(
            tr(
                "A world file beside {name} would be ignored: the raster holds a geotransform of "
                "its own, or its format takes none. Write a VRT, which copies no pixels either.",
                name=source.name,
            )
        )
    image = output.with_suffix(source.suffix)
    _require_no_rival(image)
    existing = world_file_of(image)
    if existing.exists() and not (output.exists() and output.samefile(existing)):
        raise CoordfitError(
            tr("{name} has the world file {path}. Write to that.", name=image.name, path=existing)
        )
    if not replace and (in_the_way := file_to_replace(image)):
        raise CoordfitError(
            tr(
                "{path} already georeferences the raster. Choose to replace it, or write a VRT.",
                path=in_the_way,
            )
        )


def _require_no_rival(image: Path) -> None:
    """Other side files, such as MapInfo's, may come before a world file."""
    ours = {world_file_of(image), _side_file(image), image}
    for rival in sorted(set(image.parent.glob(f"{glob.escape(image.stem)}.*")) - ours):
        if rival.suffix.lower() in _RIVALS and image.exists() and _overrules(rival, image):
            raise CoordfitError(
                tr(
                    "{rival} georeferences {name}, and would overrule a world file. Move it away, "
                    "or write a VRT.",
                    rival=rival,
                    name=image.name,
                )
            )


def _overrules(rival: Path, image: Path) -> bool:
    with gdal_refusals(tr("Cannot read {path} as a raster.", path=image)):
        both = gdal.OpenEx(str(image), gdal.OF_RASTER, sibling_files=[image.name, rival.name])
        if both.GetDriver().ShortName == "JPEG" and rival.suffix.lower() == ".tab":
            return False  # this driver alone asks the world file first
        return bool(both.GetGeoTransform(can_return_null=True) or both.GetGCPCount())


def write_world_file(image: Path, stand_in: Path, geotransform: Geotransform, stamp: Stamp) -> None:
    """The side file keeps all else that it holds, such as statistics and control points."""
    stand_in.write_bytes(world_file(geotransform).encode())
    # A geotransform in the side file would overrule the world file.
    tree = _side_xml(image)
    tree[_FIRST_CHILD:] = [node for node in tree[_FIRST_CHILD:] if not _is_of_placing(node)]
    tree += _nodes_of(stamp)
    if tree[_FIRST_CHILD:] or _side_file(image).exists():
        text = gdal.SerializeXMLTree(tree)
        stand_in.with_name(_side_file(image).name).write_bytes(text.encode())


def _nodes_of(stamp: Stamp) -> list[list]:
    """A VRT and a side file spell these alike."""
    vrt = gdal.GetDriverByName("VRT").Create("", 1, 1, 0)
    stamp.put_on(vrt, PIXEL_POSITIONS)
    nodes = gdal.ParseXMLString(text_of(vrt))[_FIRST_CHILD:]
    return [node for node in nodes if _is_of_placing(node) and node[1] != "GeoTransform"]


def _is_of_placing(node: list) -> bool:
    is_record = [gdal.CXT_Attribute, "domain", [gdal.CXT_Text, DOMAIN]] in node
    return is_record or node[1] in ("SRS", "GeoTransform")


def _side_file(image: Path) -> Path:
    return image.with_name(f"{image.name}.aux.xml")


def _side_xml(image: Path) -> list:
    path = _side_file(image)
    text = read_text(path) if path.exists() else ""
    with gdal_refusals(tr("{path} is damaged. Repair or remove it.", path=path)):
        # From the root element on, as a declaration before it would be parsed as its sibling.
        root = text[max(text.find("<PAMDataset"), 0) :].strip()
        return list(gdal.ParseXMLString(root or "<PAMDataset/>"))
