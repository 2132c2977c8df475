"""What a search for pairs found, where it found none, and how the user's own pairs bear it out."""

from __future__ import annotations

import numpy as np

from ..core.curved.transformation import mapped_where_possible
from ..core.text import tr
from ..job.job import Result
from ..job.search import Search
from .measures import Measures
from .style import Figure

_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2


def search_of(result: Result) -> Search | None:
    """None unless the fit rests on pairs that it gave."""
    return result.job.search if (result.job.points.found & result.fit.used).any() else None


def gap_share(result: Result) -> float:
    """Of the part of the source that had something to match, how much is far from any pair."""
    search = search_of(result)
    return len(_gap_centres(result, search)) / len(search.cells) if search else 0.0


def gap_outlines(result: Result) -> np.ndarray:
    """Of the squares in which no pair was found, (m, 5, d), where the global fit puts them."""
    job, search = result.job, search_of(result)
    dimension = job.points.dimension
    if search is None:
        return np.empty((0, len(_SQUARE), dimension))
    centres = _gap_centres(result, search)
    corners = np.tile(_given_sources(result).mean(axis=0), (len(centres) * len(_SQUARE), 1))
    corners[:, :2] = (centres[:, None] + search.cell * _SQUARE).reshape(-1, 2)
    placed = mapped_where_possible(result.fit.transformation, job.systems.source_to_fit(corners))
    outlines = placed.reshape(-1, len(_SQUARE), dimension)
    return outlines[np.isfinite(outlines).all(axis=(1, 2))]


def own_misses(measures: Measures) -> dict[int, float]:
    """By row: how far each pair of the user's is from where all the other pairs put it."""
    points = measures.fit.points
    misses = measures.on_ground(measures.result.point_tests.leave_one_out)
    lengths = np.linalg.norm(misses, axis=1)
    rows = np.flatnonzero(~points.found & (points.roles != "off") & np.isfinite(lengths))
    return dict(zip(rows.tolist(), lengths[rows].tolist()))


def search_figures(measures: Measures) -> list[Figure]:
    search = search_of(measures.result)
    if search is None:
        return []
    text = _tallies()[search.kind].format(pairs=search.pairs, places=search.places)
    present = int(measures.fit.points.found.sum())
    if present < search.pairs:
        text += tr("; the fit has {count} of them", count=present)
    return [Figure(tr("Found"), text)]


def _tallies() -> dict[str, str]:
    return {
        "points": tr("{pairs} pairs for the source's {places} points"),
        "corners": tr("{pairs} pairs for the source's {places} corners"),
        "centroids": tr("{pairs} pairs for the source's {places} centroids"),
        "junctions": tr("{pairs} pairs for the source's {places} junctions"),
        "scan": tr("{pairs} pairs, each the middle of a window of the scan"),
    }


def _given_sources(result: Result) -> np.ndarray:
    return result.job.systems.source_from_fit(result.job.points.source[result.fit.used])


def _gap_centres(result: Result, search: Search) -> np.ndarray:
    return search.gaps(_given_sources(result)[:, :2])
