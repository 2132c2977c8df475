"""What a user can say about a file of points."""

from __future__ import annotations

from dataclasses import dataclass

from ...job.geotransform import Raster


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[str, ...] = ()  # a meaning for each, in place of what the file suggests
    source_crs: str | None = None  # these overrule the file's
    target_crs: str | None = None
    dimension: int | None = None  # by default 3 if both sides have heights
    raster: Raster | None = None  # the one that the source points were taken on
    map_number: int | None = None  # in a file with several maps, from 1
    target_columns: tuple[str, ...] = ()  # of a second file, if they differ
    sheet: str | None = None  # or layer: its name, or its number from 1
    target_sheet: str | None = None  # of a second file
    group_field: str | None = None  # the name of a column, in either list
