"""The places by which lines and outlines can be recognised: corners, centroids and junctions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .cloud import Cloud, as_complex, as_plane

_ARM = 0.025  # of a path's length: a corner is judged by the places so far before and after it
_LONGEST_ARM = 2.0  # times the usual one
_LEAST_TURN = np.radians(35)
_THINNEST = 1e-4  # area over the squared outline; below, a ring is a sliver
_SNAP = 1e-3  # of the usual edge


@dataclass(frozen=True)
class Paths:
    """Lines and rings, one after the other. A ring repeats its first vertex."""

    vertices: np.ndarray  # (n, 2)
    counts: np.ndarray  # of each path; at least 2

    @cached_property
    def _path(self) -> np.ndarray:
        """Of each vertex."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows of each path's first and last vertex."""
        return self.counts.cumsum() - self.counts, self.counts.cumsum() - 1

    @cached_property
    def _places(self) -> np.ndarray:
        return as_complex(self.vertices)

    @cached_property
    def _edges(self) -> np.ndarray:
        """From each vertex to the next; 0 at a path's end."""
        edges = np.diff(self._places, append=0)
        edges[self._ends[1]] = 0
        return edges

    @cached_property
    def _is_ring(self) -> np.ndarray:
        first, last = self._ends
        return (self._places[first] == self._places[last]) & (self.counts > 3)

    def centroids(self) -> np.ndarray:
        """Of the rings, (k, 2)."""
        origins = self._places[self._ends[0]]
        offsets = self._places - origins[self._path]
        areas = (offsets.conj() * self._edges).imag / 2
        area, moment = self._sums(areas), self._sums(areas * (2 * offsets + self._edges) / 3)
        solid = self._is_ring & (abs(area) > _THINNEST * self._sums(abs(self._edges)) ** 2)
        return as_plane(origins[solid] + moment[solid] / area[solid])

    def corners(self) -> np.ndarray:
        """The rows of the sharp turns, and of the ends of lines. It does not matter how densely a
        path is drawn, and a rounded corner gives one vertex."""
        lengths = self._sums(abs(self._edges))
        arms = _ARM * np.minimum(lengths, _LONGEST_ARM * np.median(lengths))[self._path]
        run = abs(self._edges)
        run[self._ends[1]] = lengths.mean()  # so that no two paths share a distance
        along = run.cumsum() - run
        before, after = (self._at(along, step, lengths) - self._places for step in (-arms, arms))
        turns = abs(np.angle(-after * before.conj()))
        first, last = self._ends
        turns[last] = turns[first[~self._is_ring]] = 0
        rows = self._sharpest(np.flatnonzero((turns > _LEAST_TURN) & (arms > 0)), turns, arms)
        return np.concatenate([rows, first[~self._is_ring], last[~self._is_ring]])

    def junctions(self) -> np.ndarray:
        """The rows where three or more edges meet, or where a line ends alone. An edge that two
        rings share counts once."""
        starts = np.flatnonzero(self._edges)
        if not len(starts):
            return starts
        step = _SNAP * np.median(abs(self._edges[starts]))
        snapped = np.round((self._places - self._places[0]) / step)
        _, rows, nodes = np.unique(snapped, return_index=True, return_inverse=True)
        ends = np.sort([nodes[starts], nodes[starts + 1]], axis=0).astype(np.int64)
        ends = ends[:, ends[0] != ends[1]]
        edges = np.unique(ends[0] * len(rows) + ends[1])
        degrees = np.bincount(np.concatenate(np.divmod(edges, len(rows))), minlength=len(rows))
        return rows[(degrees == 1) | (degrees > 2)]

    def _sharpest(self, rows: np.ndarray, turns: np.ndarray, arms: np.ndarray) -> np.ndarray:
        """Those with no sharper turn of their own path within an arm."""
        if len(rows) < 2:
            return rows
        own, near = rows[:, None], rows[Cloud(self._places[rows]).around(self._places[rows], 8)]
        is_close = abs(self._places[near] - self._places[own]) < arms[own]
        beaten = is_close & (self._path[near] == self._path[own]) & (turns[near] > turns[own])
        return rows[~beaten.any(axis=1)]

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self._ends[0])

    def _at(self, along: np.ndarray, steps: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """The place so far on from each vertex: round a ring, and no farther than a line's end."""
        start, length = along[self._ends[0]][self._path], lengths[self._path]
        wanted = along - start + steps
        wraps = self._is_ring[self._path] & (length > 0)
        wanted[wraps] %= length[wraps]
        return np.interp(start + np.clip(wanted, 0, length), along, self._places)
