import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import noisy, solved
from scenes import GRID, close, t1

from coordfit.core import CoordfitError
from coordfit.formats.saved.fit import fit_to_text, load_fit, save_fit

PRECISIONS = [
    {},
    {"source_sigma": 0.1},
    {"source_sigma": np.linspace(0, 1, 9), "target_covariance": np.eye(18) + 0.5},
    {"covariance": np.eye(36) + 0.1},
]


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_saved_fit_reopens_whole_and_applies_without_refitting(precision, tmp_path):
    roles, ids = ["check", "off"] + ["control"] * 7, ["Süd-1", '"', *"abcdefg"]
    result = solved(
        GRID,
        noisy(t1(GRID)),
        settings={"outliers": "snoop", "scale": 2},
        roles=roles,
        ids=ids,
        held=np.arange(9) == 8,
        **precision,
    )
    save_fit(result, tmp_path / "fit.json")
    saved = load_fit(tmp_path / "fit.json")
    assert fit_to_text(saved.job.solve()) == (tmp_path / "fit.json").read_text(encoding="utf-8")
    close(saved.mapping(GRID), result.mapping(GRID), 0)
    close(saved.mapping.precision(GRID[:2]), result.mapping.precision(GRID[:2]), 0)


def test_the_file_has_the_documented_keys():
    document = json.loads(fit_to_text(solved(GRID[:2])))
    close(document["matrix"], [(0, -2), (2, 0)])
    close(document["translation"], (500000, 6000000))
    expected = {
        "format_version": 1,
        "kind": "linear",
        "model": "similarity",
        "std": None,
        "sigma0": None,
        "redundancy": 0,
        "source_crs": None,
        "target_crs": "EPSG:32632",
        "working_crs": None,
        "source_space": "map",
        "source_geotransform": None,
    }
    assert {key: document[key] for key in expected} == expected
    assert {"id", "source", "target", "residual", "role", "used"} <= set(document["points"][0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 3}, "update Coordfit"),
        ({"kind": "cubic"}, "'cubic'"),
        ({"matrix": [[1]]}, "damaged"),
        ({"points": 3}, "damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(changes, message, tmp_path):
    (tmp_path / "fit.json").write_text(json.dumps({**json.loads(fit_to_text(solved())), **changes}))
    with pytest.raises(CoordfitError, match=message):
        load_fit(tmp_path / "fit.json")


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"[" * 100_000, b"\x00\xff" * 9, b'{"format_version": 1'], ids=len
)
def test_what_is_no_saved_fit_is_refused(content, tmp_path):
    (tmp_path / "fit.json").write_bytes(content)
    with pytest.raises(CoordfitError, match=r"fit\.json"):
        load_fit(tmp_path / "fit.json")


JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["origin", "root", "source"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.data(), JSON)
def test_any_value_anywhere_loads_or_is_refused(tmp_path_factory, data, value):
    document = place = json.loads(fit_to_text(solved(GRID, noisy(t1(GRID)), source_sigma=1)))
    while True:
        key = data.draw(
            st.sampled_from(list(place) if isinstance(place, dict) else range(len(place)))
        )
        if not (place[key] and isinstance(place[key], (dict, list)) and data.draw(st.booleans())):
            break
        place = place[key]
    place[key] = value
    path = tmp_path_factory.getbasetemp() / "changed.json"
    path.write_text(json.dumps(document))
    try:
        assert load_fit(path).mapping.dimension == 2
    except CoordfitError as refusal:
        assert "changed.json" in str(refusal)
