"""Two ways to do one job, each timed in a process of its own."""

from __future__ import annotations

import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

_MOST_RUNS, _PATIENCE = 5, 10.0  # seconds

# It prepares in a folder, and gives the work to time. That gives its answer, or a way to it.
Entrant = Callable[[Path], Callable[[], Any]]


class Contest(NamedTuple):
    name: str
    ours: Entrant
    peer_name: str
    peer: Entrant
    judge: Callable[[Any, Any], tuple[bool, str]]  # whether the answers agree, and how well
    make_data: Callable[[Path], None] = Path.touch


class Series(NamedTuple):
    """One kind of work on several scenes, where the ratio depends on the scene."""

    name: str
    contests: Sequence[Contest]


def hold(event: Contest | Series) -> bool:
    """Whether the answers agree."""
    if isinstance(event, Contest):
        return _ratio_and_agreement(event)[1]
    ratios, agreements = zip(*map(_ratio_and_agreement, event.contests))
    spread = f"{min(ratios):.1f} to {max(ratios):.1f}"
    print(f"{event.name}\n  median ratio {median(ratios):.1f} ({spread}) on {len(ratios)} scenes")
    return all(agreements)


def _ratio_and_agreement(contest: Contest) -> tuple[float, bool]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _apart(contest.make_data, folder)
        (ours, our_peak, answer), (peer, peer_peak, other) = (
            _apart(_best_of_some, entrant, folder) for entrant in (contest.ours, contest.peer)
        )
        agree, remark = contest.judge(answer, other)
    print(f"{contest.name}\n  Coordfit: {ours:.3f} s, {our_peak:.0f} MB")
    print(f"  {contest.peer_name}: {peer:.3f} s, {peer_peak:.0f} MB")
    print(f"  ratio {peer / ours:.2f}; {remark}{'' if agree else '; THEY DISAGREE'}", flush=True)
    return peer / ours, agree


def _apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def _best_of_some(entrant: Entrant, folder: Path) -> tuple[float, float, Any]:
    work, times = entrant(folder), []
    while len(times) < _MOST_RUNS and (len(times) < 2 or sum(times) < _PATIENCE):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), peak_megabytes(), answer() if callable(answer) else answer


def peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000
