"""Runs the timed contests, or else the contests and studies whose names contain an argument."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import fits
import layers
import rasters
from contest import hold


def studies() -> dict[str, Callable[[], bool]]:
    """Each measures accuracy, takes minutes, and tells whether its aims are met."""
    # Not at the top: every entrant's process loads this file, and its memory is measured.
    import groups
    import hold_out
    import matching
    import scans
    import verdicts

    of_real_data = {**matching.STUDIES, **scans.STUDIES}
    return {
        **{name: partial(on_real_data, study) for name, study in of_real_data.items()},
        "hold-out": hold_out.compare,
        "groups": groups.simulate,
        "verdicts": verdicts.compare,
    }


def on_real_data(study: Callable[[Path], bool]) -> bool:
    folder = os.environ.get("COORDFIT_TEST_DATA")
    if not folder:
        sys.exit("This study needs the real maps. Name their folder in COORDFIT_TEST_DATA.")
    return study(Path(folder))


def main(wanted: list[str]) -> bool:
    def is_named(name: str) -> bool:
        return any(part in name for part in wanted)

    contests = (*fits.CONTESTS, *layers.CONTESTS, *rasters.CONTESTS)
    outcomes = [hold(contest) for contest in contests if is_named(contest.name) or not wanted]
    outcomes += [study() for name, study in studies().items() if is_named(name)]
    if not outcomes:
        names = [*(contest.name for contest in contests), *studies()]
        print("No name contains that. There are:", *names, sep="\n  ")
    return bool(outcomes) and all(outcomes)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
