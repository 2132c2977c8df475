"""The first page, which stands alone and can be signed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from itertools import compress, groupby

from ...core.text import tr
from ...formats.resources import version
from ..figures import input_figures, main_figures
from ..measures import Measures
from ..models import recommendation
from ..style import Figure
from ..treatments import deleted_ids, treatments
from ..verdict import findings, notes, summary
from ..verdict.finding import TICK, Finding
from .markup import figure_table, labelled, prose, tag

_ROOM_FOR_IDS = 1400  # letters, in all lists together
_SHORTEST_RUN = 4  # of numbers in a row, that are given by their ends


@dataclass(frozen=True)
class Heading:
    title: str = ""
    operator: str = ""

    @property
    def shown_title(self) -> str:
        return self.title.strip() or tr("Coordfit report")


def front_page(measures: Measures, heading: Heading) -> list[str]:
    found, ids = findings(measures), list(map(str, measures.fit.points.ids))
    made = [
        heading.operator.strip() and tr("Operator: {name}", name=heading.operator.strip()),
        tr("Date: {date}", date=date.today().isoformat()),
        f"Coordfit {version()}",
    ]
    recommended = Figure(tr("Recommended model"), recommendation(measures))
    return [
        tag("h1", heading.shown_title),
        tag("p", " · ".join(filter(None, made)), "note"),
        tag("h2", tr("Verdict")),
        *(_finding(finding, ids) for finding in found),
        tag("p", summary(measures), "summary"),
        figure_table([*main_figures(measures), recommended], ids),
        tag("h2", tr("Inputs")),
        figure_table(input_figures(measures)),
        tag("h2", tr("Points treated specially")),
        _treated(measures, ids),
        *(f'<p class="warning">{prose(note, ids)}</p>' for note in notes(measures, found)),
        _signatures(),
    ]


def _finding(finding: Finding, ids: Sequence[str]) -> str:
    kind = "alarm" if finding.alarming else "fine" if finding.mark == TICK else "remark"
    headline, advice = prose(finding.headline, ids), prose(finding.advice, ids)
    return f'<p><span class="{kind}">{headline}</span> {advice}</p>'


def _treated(measures: Measures, ids: Sequence[str]) -> str:
    lists = [
        (each.title, list(compress(ids, each.points)), tr("marked in the point list"))
        for each in treatments(measures.result)
    ]
    if deleted := deleted_ids(measures.result.job):
        lists.append((tr("Deleted after reading"), deleted, tr("named in the saved fit")))
    if not lists:
        return tag("p", tr("No pair was left out, held, typed over or found automatically."))
    room = _share_of_room([sum(len(text) + 2 for text, _ in _runs(each[1])) for each in lists])
    return labelled((title, _listed(names, room, rest)) for title, names, rest in lists)


def _share_of_room(needs: list[int]) -> float:
    """The most letters that one list may have: short ones leave their room to the long."""
    room = _ROOM_FOR_IDS
    for place, need in enumerate(sorted(needs)):
        if need > (share := room / (len(needs) - place)):
            return share
        room -= need
    return _ROOM_FOR_IDS


def _listed(ids: Sequence[str], room: float, where_the_rest_is: str) -> str:
    shown, count = [], 0
    for text, members in _runs(ids):
        room -= len(text) + 2
        if room < 0:
            break
        shown.append(tag("span", text, "id"))
        count += members
    if count < len(ids):
        rest = tr("and {count} more, {where}", count=len(ids) - count, where=where_the_rest_is)
        shown.append(escape(rest))
    total = escape(" " + tr("({count} points)", count=len(ids))) if len(ids) > 3 else ""
    return ", ".join(shown) + total


def _runs(ids: Sequence[str]) -> list[tuple[str, int]]:
    """The ids with consecutive numbers joined, each with how many it stands for."""

    def offset(numbered: tuple[int, str]) -> object:
        place, name = numbered
        is_plain = name.isascii() and name.isdigit() and len(name) < 19 and name[0] != "0"
        return int(name) - place if is_plain else numbered

    runs = []
    for _, group in groupby(enumerate(ids), offset):
        names = [name for _, name in group]
        if len(names) < _SHORTEST_RUN:
            runs += [(name, 1) for name in names]
        else:
            runs.append((tr(" to ").join([names[0], names[-1]]), len(names)))
    return runs


def _signatures() -> str:
    labels = tr("Place and date"), tr("Signature of the operator"), tr("Checked by")
    cells = '<td width="5%"></td>'.join(
        f'<td class="line" width="30%">{escape(label)}</td>' for label in labels
    )
    return f'<table class="signatures" cellspacing="0" width="100%"><tr>{cells}</tr></table>'
