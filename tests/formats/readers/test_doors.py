"""The command and Processing read the files of `data/tables` as the dialog's reader does."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from doors import Listener
from qgis.core import QgsProcessingContext, QgsProcessingException
from running import provider

from coordfit.__main__ import main
from coordfit.core import CoordfitError

TABLES = Path(__file__).parents[2] / "data" / "tables"
PATTERNS = sorted(
    path.name.replace("source", "*") for path in TABLES.iterdir() if "_target" not in path.name
)


def by_command(paths, output, capsys):
    main(["fit", *paths, "-o", str(output), "--json"])
    return capsys.readouterr().err


def in_processing(paths, output, _capsys):
    parameters = {**dict(zip(("POINTS", "TARGET_POINTS"), paths)), "OUTPUT": str(output)}
    listener = Listener()
    with suppress(QgsProcessingException):
        provider().algorithm("fitfile").run(parameters, QgsProcessingContext(), listener, {})
    return "\n".join(listener.heard)


@pytest.mark.parametrize("door", [by_command, in_processing])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_each_door_gives_the_same_points_doubts_and_refusals(
    pattern, door, stored, tmp_path, capsys
):
    output = tmp_path / "fit.json"
    said = door([str(path) for path in sorted(TABLES.glob(pattern))], output, capsys)
    try:
        job = stored(pattern).prepared().fitted().job
    except CoordfitError as refusal:
        sentences = [str(refusal)]
        assert not output.exists()
    else:
        sentences = job.notes
        saved = [[p["source"], p["target"]] for p in json.loads(output.read_text())["points"]]
        assert saved == [[*map(list, pair)] for pair in zip(job.points.source, job.points.target)]
    assert [sentence for sentence in sentences if sentence not in said] == []
