"""Runs the contests whose names contain one of the arguments, or all."""

import sys

import fits
import hold_out
import layers
from contest import hold

if __name__ == "__main__":
    wanted = sys.argv[1:] or [""]
    outcomes = [
        hold(contest)
        for contest in (*fits.CONTESTS, *layers.CONTESTS)
        if any(part in contest.name for part in wanted)
    ]
    if any(part in "hold-out" for part in wanted):
        outcomes.append(hold_out.compare())
    sys.exit(not all(outcomes))
