"""The points as they were given, from which another program can redo the fit, and their results."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from ...core.digits import decimals_for
from ...core.text import tr
from ...job.crs import proj
from ...job.crs.geocentric import east_north_up
from ...job.crs.properties import crs_title, is_geographic, unit_symbol
from ..measures import Measures
from ..points import point_columns
from ..style import Column
from ..treatments import treatments
from .markup import Printed, fits_across, parts, side_by_side, table, tables, tag

_MOST_IN_DETAIL, _WORST_IN_DETAIL = 100, 40  # points
_MOST_TYPED = 6  # decimals of a length; more were computed, not typed
_FOR_DEGREES = 5  # further decimals
_CONVERSION_NOISE = 2e-8  # of a length that went into another CRS and back


def point_list(measures: Measures) -> list[str]:
    name, *results = (column for column in point_columns(measures) if not column.expert)
    status = [column for column in results if column.key == "status"]
    given = [name, *_coordinates(measures), *_precisions(measures), *status, *_marks(measures)]
    printed = [Printed.of(column) for column in given]
    outcome = [Printed.of(column) for column in results if column not in status]
    section = [tag("h2", tr("Point list")), tag("p", " ".join(_how_to_read(measures)), "note")]
    if fits_across([*printed, *outcome]):
        return [*section, table([*printed, *outcome])]
    first, *others = parts(printed)
    return [
        *section,
        table(first),
        *(table(side_by_side(part)) for part in others),
        tag("h2", tr("Residuals of the points")),
        *(table(side_by_side(part)) for part in parts([printed[0], *outcome])),
    ]


def point_details(measures: Measures) -> list[str]:
    """The tests and corrections; of many points, only where the misses are largest."""
    name, *others = point_columns(measures)
    systems, count = measures.result.job.systems, len(measures.fit.points)
    columns = [column for column in others if column.expert]
    if not (systems.geocentric or systems.working_crs):  # the point list has them
        columns = [column for column in columns if column.key[:-1] not in ("source_", "target_")]
    section, rows = [tag("h2", tr("Tests and corrections"))], None
    if count > _MOST_IN_DETAIL:
        rows = np.argsort(-measures.lengths, kind="stable")[:_WORST_IN_DETAIL].tolist()
        text = tr("Of the {count} largest residuals. The saved fit and the CSV export have all.")
        section.append(tag("p", text.format(count=len(rows)), "note"))
    return [*section, tables([name, *columns], rows)]


def _how_to_read(measures: Measures) -> Iterator[str]:
    systems, precision = measures.result.job.systems, measures.fit.points.precision
    yield tr("The coordinates are those given, each side in its own CRS.")
    if systems.source_space == "pixel":
        yield tr("The source's x is the column, and its y is minus the row.")
    if not precision.given:
        yield tr("Every coordinate on both sides has the weight 1, in the units of the fit.")
    else:
        yield tr("σ is a standard deviation and ρ a correlation, s of the source, t of the target.")
    if any(side is not None and side.ndim == 2 for side in vars(precision).values()):
        yield tr("The covariances between points are not listed; the saved fit has them.")
    yield tr("Points that are off, rejected or check points take no part in the fit.")
    if measures.fit.held.any():
        yield tr("A held point is exact on both sides.")
    for crs in dict.fromkeys([systems.source_crs, systems.target_crs, systems.working_crs]):
        if crs and crs not in crs_title(crs) and (text := proj.as_proj_string(crs)):
            yield tr("{crs} is {definition}.", crs=crs_title(crs), definition=text)


def _coordinates(measures: Measures) -> list[Column]:
    job, style = measures.result.job, measures.style
    given, systems = job.given_points(), job.systems
    sides = (
        (tr("Source"), given.source, systems.source_crs, measures.source_decimals),
        (tr("Target"), given.target, systems.target_crs, measures.decimals),
    )
    columns = []
    for side, coordinates, crs, needed in sides:
        is_pixel = coordinates is given.source and systems.source_space == "pixel"
        unit = tr("px") if is_pixel else unit_symbol(crs) or tr("units")
        in_degrees = is_geographic(crs) and not is_pixel
        axes = (tr("lon"), tr("lat"), "h") if in_degrees else "xyz"
        for place, (axis, values) in enumerate(zip(axes, coordinates.T)):
            is_angle = in_degrees and place < 2
            own_unit = "m" if in_degrees and not is_angle else unit
            decimals = _given_decimals(values, needed + 2, _FOR_DEGREES * is_angle)
            printed = partial(style.fixed, decimals=decimals)
            columns.append(Column("", f"{side} {axis} ({own_unit})", "", values, printed))
    return columns


def _given_decimals(values: np.ndarray, enough: int, further: int = 0) -> int:
    """As many as were typed; `enough` for values that were clicked or computed."""
    noise = _CONVERSION_NOISE / 10**further
    for decimals in range(max(_MOST_TYPED, enough) + further + 1):
        if np.abs(values.round(decimals) - values).max() <= min(noise, 0.1 ** (enough + further)):
            return decimals
    return enough + further


def _precisions(measures: Measures) -> list[Column]:
    points = measures.fit.points
    if not points.precision.given:
        return []
    blocks, shape = points.covariance().per_point(), (len(points), *[points.dimension] * 2)
    systems = measures.result.job.systems
    columns: list[Column] = []
    for side, block, places, unit in (
        ("s", blocks.source, points.source, measures.source_unit),
        ("t", blocks.target, points.target, measures.target_unit),
    ):
        covariances, axes = np.broadcast_to(block.transpose(2, 0, 1), shape), "xyz"
        if systems.geocentric:  # back to how they were stated
            turns, axes = east_north_up(places), "ENU"
            covariances = turns @ covariances @ turns.swapaxes(1, 2)
        columns += _precision_columns(measures, covariances, side, axes, unit)
    return columns


def _precision_columns(
    measures: Measures, covariances: np.ndarray, side: str, axes: str, unit: str
) -> Iterator[Column]:
    """No more than they need: one for all axes, if that says it."""

    def column(title: str, values: np.ndarray, enough: int) -> Column:
        printed = partial(measures.style.fixed, decimals=_given_decimals(values, enough))
        return Column("", title, "", values, printed)

    sigmas = np.sqrt(np.maximum(np.einsum("nii->ni", covariances), 0))
    sigmas[sigmas < 1e-7 * sigmas.max(axis=1, keepdims=True)] = 0
    enough = decimals_for(float(sigmas[sigmas > 0].min(initial=1e9)), 4)
    for axis, values in zip(
        [""] if np.allclose(sigmas.T, sigmas[:, 0], 1e-6, 0) else axes, sigmas.T
    ):
        yield column(f"σ{side} {axis}".strip() + f" ({unit})", values, enough)
    for one, other in combinations(range(sigmas.shape[1]), 2):
        product = sigmas[:, one] * sigmas[:, other]
        correlations = covariances[:, one, other] / np.where(product > 0, product, np.inf)
        if np.abs(correlations).max() > 1e-6:
            yield column(f"ρ{side} {axes[one]}{axes[other]}", correlations, 4)


def _marks(measures: Measures) -> list[Column]:
    marked = [each for each in treatments(measures.result) if each.mark]
    rows = range(len(measures.fit.points))
    notes = [", ".join(each.mark for each in marked if each.points[row]) for row in rows]
    return [Column("", tr("Note"), "", notes, numeric=False)] if marked else []
