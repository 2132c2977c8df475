"""However known points are laid out, they are read rightly, or with a doubt, or refused."""

import re
from collections import Counter

import numpy as np
import pytest
from generated_tables import list_columns, pair_columns, scene, written

from coordfit.core import CoordfitError
from coordfit.core.transformation import AffineTransformation
from coordfit.formats.streams.tables import transform_table
from coordfit.job.mapping import Mapping
from coordfit.job.systems import Systems

SEEDS = range(200)


def tables(seed, of_pairs):
    random = np.random.default_rng(seed)
    points, d, is_headed = scene(random), random.integers(2, 4), random.random() < 0.75
    if of_pairs:
        sides = [pair_columns(random, points, d, is_headed)]
    else:
        sides = [list_columns(random, side, d, is_headed) for side in points[1:]]
    return points, d, [written(random, points.ids, columns, is_headed) for columns in sides]


def outcome(read, seed, of_pairs):
    points, d, texts = tables(seed, of_pairs)
    try:
        job = read(*texts)
    except CoordfitError:
        return "refused"
    found, known = (np.hstack([p.source[:, :d], p.target[:, :d]]) for p in (job.points, points))
    if np.array_equal(found, known):
        return "right"
    doubts = [note for note in job.notes if "below the points" not in note]
    # A fit tells of a mirror image by itself.
    return "doubted" if doubts or job.solve().fit.mirrored else f"wrong: seed {seed}"


@pytest.mark.parametrize("of_pairs", [True, False])
def test_no_layout_is_misread_in_silence_and_most_are_read(of_pairs, read):
    outcomes = Counter(outcome(read, seed, of_pairs) for seed in SEEDS)
    assert outcomes.keys() <= {"right", "doubted", "refused"}
    assert outcomes["right"] > len(SEEDS) / 2


def test_applying_a_fit_moves_the_position_alone_or_refuses(tmp_path):
    source, output, moved = tmp_path / "in.txt", tmp_path / "out.txt", 0
    for seed in SEEDS:
        points, _, (text, _) = tables(seed, of_pairs=False)
        source.write_text(text, "utf-8")
        shift = AffineTransformation(np.eye(2), (10_000, 20_000))
        mapping = Mapping(shift, Systems(), None, points.source[:, :2].mean(axis=0))
        try:
            transform_table(source, output, mapping, (), float)
        except CoordfitError:
            continue
        new = {f"{x:.3f}": x + 10_000 for x in points.source[:, 0]}
        new |= {f"{y:.3f}": y + 20_000 for y in points.source[:, 1]}
        before, after = (re.split(r"(\d{4,}(?:\.\d+)?)", plain(path)) for path in (source, output))
        assert after[::2] == before[::2], seed
        expected = [new.get(number, float(number)) for number in before[1::2]]
        assert list(map(float, after[1::2])) == pytest.approx(expected, abs=1e-6), seed
        moved += 1
    assert moved > len(SEEDS) / 2


def plain(path):
    """With decimal points."""
    text = path.read_text("utf-8")
    return text if re.search(r"\d{4}\.\d", text) else text.replace(",", ".")
