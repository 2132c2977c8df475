"""Counting what could not simply be moved, and saying it once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto

from ....core.text import listing, tr
from ....job.notices import Loss


class Event(Enum):
    WRAPPED = auto()
    LEFT_OUT = auto()
    FLATTENED = auto()
    UNSHEARED = auto()
    ELLIPSE = auto()
    SPLIT = auto()
    NESTED = auto()
    RIGID = auto()
    READABLE = auto()
    MIRRORED = auto()
    DIMENSION = auto()
    TILTED = auto()
    FRAME = auto()
    UPRIGHT = auto()
    STRAYED = auto()


_LOSSES = (
    Event.WRAPPED,
    Event.LEFT_OUT,
    Event.FLATTENED,
    Event.UNSHEARED,
    Event.MIRRORED,
    Event.FRAME,
    Event.UPRIGHT,
    Event.STRAYED,
)


class Tally:
    def __init__(self) -> None:
        self._names: dict[Event, dict[object, str]] = defaultdict(dict)
        self._largest: dict[Event, float] = defaultdict(float)
        self._whole: tuple[str, object] | None = None

    @contextmanager
    def as_part_of(self, name: str, key: object) -> Iterator[None]:
        """Users know a dimension, not its arrows. Only losses count, and as the whole's."""
        outer, self._whole = self._whole, self._whole or (name, key)
        try:
            yield
        finally:
            self._whole = outer

    def add(self, event: Event, name: str, key: object, size: float = 0.0) -> None:
        """Each `key` counts once. `size` is a departure, in the output's units."""
        if self._whole and event not in _LOSSES:
            return
        name, key = self._whole or (name, key)
        self._names[event][key] = name
        self._largest[event] = max(self._largest[event], size)

    def notices(self) -> list[str]:
        notices = []
        for event, names in self._names.items():
            size = f"{self._largest[event]:.2g}"
            text = _wording(event).format(names=counted(names.values()), size=size)
            notices.append(Loss(text) if event in _LOSSES else text)
        return notices


def counted(names: Iterable[str]) -> str:
    """'3 ARC and 1 CIRCLE'."""
    return listing([f"{count} {name}" for name, count in Counter(names).most_common()], most=20)


def _wording(event: Event) -> str:
    return {
        Event.WRAPPED: tr(
            "Only a CAD program can change the coordinates of {names}. They are now inside a "
            "block, which the fit places as a whole. Check them there, and explode the block."
        ),
        Event.LEFT_OUT: tr("Left out, as their geometry is damaged: {names}."),
        Event.FLATTENED: tr(
            "The fit bends the plane of {names}, which DXF keeps flat. Their vertices lie up to "
            "{size} off it."
        ),
        Event.UNSHEARED: tr(
            "The fit stretches or shears {names}, which DXF cannot show. They were moved, turned "
            "and scaled evenly."
        ),
        Event.ELLIPSE: tr("The fit does not keep circles, so {names} became ellipses."),
        Event.SPLIT: tr(
            "The fit does not keep circles, so the curves of {names} became chains of shorter arcs."
        ),
        Event.NESTED: tr(
            "The fit shears blocks, which takes two references in DXF. Now inside a block named "
            "COORDFIT_…, with their attributes on that: {names}."
        ),
        Event.RIGID: tr(
            "Blocks and images do not bend: {names} moved, turned and scaled as a whole. Their "
            "corners lie up to {size} from where the fit takes them. Explode a block first to "
            "let it bend."
        ),
        Event.READABLE: tr(
            "The fit mirrors. {names} stayed readable, each at its own point, but may now lie on "
            "the other side of it."
        ),
        Event.MIRRORED: tr("The fit mirrors, so text now reads backwards in: {names}."),
        Event.DIMENSION: tr(
            "The fit changes lengths, but {names} still show the numbers that they showed before."
        ),
        Event.TILTED: tr(
            "Programs disagree on dimensions that do not lie level. Each of these is now inside a "
            "block named COORDFIT_…, and shows the number that it showed before: {names}."
        ),
        Event.FRAME: tr(
            "The frames around {names} are no longer polylines but a setting of the text, which "
            "QGIS and old CAD programs do not draw."
        ),
        Event.UPRIGHT: tr(
            "The fit makes the thickness of {names} lean, which DXF cannot show. Their tops lie "
            "up to {size} from where the fit takes them."
        ),
        Event.STRAYED: tr(
            "Ellipses and splines follow by their defining points alone. Between those, {names} "
            "lie about {size} at most from where the fit takes them. Turn them into polylines "
            "first to let them follow."
        ),
    }[event]
