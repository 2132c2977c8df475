"""Irregular houses and parcels, and layers that show them as another survey would."""

import numpy as np
from scenes import turn
from scipy.spatial import Voronoi

from coordfit.core import AffineTransformation

ON_THE_GRID = AffineTransformation(0.5 * turn(130), (500_000, 5_500_000))


def houses(count=40, seed=1):
    """Rings, in a drawing's coordinates."""
    random = np.random.default_rng(seed)
    box = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
    return [
        box * random.uniform(4, 12, 2) @ turn(random.uniform(0, 90)) + centre
        for centre in random.uniform(0, 90 * count**0.5, (count, 2))
    ]


def parcels(count=80, seed=1):
    width = 60 * count**0.5
    cells = Voronoi(np.random.default_rng(seed).uniform(0, width, (count, 2)))
    rings = [cells.vertices[[*each, each[0]]] for each in cells.regions if each and -1 not in each]
    return [ring for ring in rings if ring.min() > 0 and ring.max() < width]


def surveyed(rings, transformation=ON_THE_GRID):
    """Each place is off by up to 0.1, and equally so in all rings that share it."""
    return [transformation(ring + 0.1 * np.sin(1234.5 * ring[:, ::-1])) for ring in rings]


def areas(rings):
    return [f"Polygon (({_listed(ring)}))" for ring in rings]


def loose_lines(rings):
    """Edge by edge, as in a drawing whose outlines were exploded."""
    edges = (ring[at : at + 2] for ring in rings for at in range(len(ring) - 1))
    return [f"LineString ({_listed(edge)})" for edge in edges]


def _listed(places):
    return ", ".join(f"{x!r} {y!r}" for x, y in places.tolist())
