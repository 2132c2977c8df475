"""Known points, written in a layout that a seed chooses."""

from typing import NamedTuple

import numpy as np

IDS = ["id", "Nr", "N°", "Point ID", "Punto", "name", "Pkt.-Nr.", "点号", "Kennung"]
CODES = ["Code", "Remark", "Bemerkung", "descr"]
GRID_NAMES = [
    *(("Easting", "Northing", "Height"), ("E", "N", "H"), ("Rechtswert", "Hochwert", "Höhe")),
    *(("Este", "Norte", "Cota"), ("Oost", "Noord", "Hoogte"), ("Est", "Nord", "Altitude")),
    *(("Восток", "Север", "Высота"), ("East (m)", "North (m)", "Elev (m)"), ("R", "H", "Z")),
    *(("Kelet", "Észak", "Szint"), ("Y", "X", "Z")),  # unknown, and the surveyors' own
]
PLAIN_NAMES = [("x", "y", "z"), ("X", "Y", "Z"), ("X [m]", "Y [m]", "Z [m]")]
SIDE_WORDS = [
    *(("source_{}", "target_{}"), ("{} alt", "{} neu"), ("from{}", "to{}"), ("{}1", "{}2")),
    *(("Local {}", "Grid {}"), ("{} origen", "{} destino"), ("{} stary", "{} nowy")),
]
FOOTERS = ["Total", "Mean", "Mittelwert", "Átlag", "remark"]


class Scene(NamedTuple):
    ids: list[str]
    source: np.ndarray
    target: np.ndarray


def pick(random, choices):
    return choices[random.integers(len(choices))]


def scene(random):
    """A site's own grid and UTM, with heights."""
    count, angle = random.integers(5, 12), random.uniform(0, 2 * np.pi)
    source = random.uniform((1000, 5000, 100), (1400, 5400, 130), (count, 3))
    target = source - source.mean(axis=0) + random.normal(0, 0.01, source.shape)
    target[:, :2] = target[:, :2] @ [
        [np.cos(angle), np.sin(angle)],
        [-np.sin(angle), np.cos(angle)],
    ]
    target += (random.uniform(3e5, 7e5), random.uniform(4e6, 6e6), 300)
    form, step = pick(random, ["{}", "10{}", "P{}", "TP {}", "66.30{}"]), pick(random, [1, 7])
    return Scene(
        [form.format(1 + i * step) for i in range(count)], source.round(3), target.round(3)
    )


def position(random, points, names):
    """Columns as (name, values). Under a header, north may come first."""
    columns = list(zip(names, points.T))
    return [columns[1], columns[0], *columns[2:]] if names[0] and random.random() < 0.3 else columns


def pair_columns(random, points, d, is_headed):
    words, names = pick(random, SIDE_WORDS), pick(random, PLAIN_NAMES[:2] + GRID_NAMES[:-1])
    source, target = ([side.format(name) for name in names] for side in words)
    if random.random() < 0.3:
        source, target = pick(random, PLAIN_NAMES), pick(random, GRID_NAMES[:-1])
    if not is_headed:
        source = target = [""] * 3
    sides = [position(random, p[:, :d], n) for p, n in zip(points[1:], (source, target))]
    return [column for side in sides[:: pick(random, [1, 1, -1])] for column in side]


def list_columns(random, points, d, is_headed):
    names = pick(random, GRID_NAMES + PLAIN_NAMES) if is_headed else [""] * 3
    return position(random, points[:, :d], names)


def written(random, ids, columns, is_headed):
    separator = pick(random, [",", ";", "\t", " ", "aligned"])
    mark = "." if separator == "," else pick(random, ".,")
    footer = pick(random, FOOTERS + [""] * 15)

    def cells(values):
        measure = np.sum if footer == "Total" else np.mean
        values = [*values, measure(values)] if footer not in ("", "remark") else values
        return [f"{value:.3f}".replace(".", mark) for value in values]

    table = [[pick(random, IDS), *ids, footer], *([name, *cells(v)] for name, v in columns)]
    if random.random() < 0.4:
        codes = pick(random, [["IP", "old mill", "", "nail"], ["31", "7", "12"]])
        place = pick(random, [1, len(table), len(table)])
        table.insert(place, [pick(random, CODES), *(pick(random, codes) for _ in ids), ""])
    if random.random() < 0.1:
        pick(random, table[1:])[random.integers(1, len(ids))] = ""
    if is_headed and separator in ",;\t" and random.random() < 0.2:
        table.append(table.pop(0))
    if separator == "aligned":
        table = [[cell.rjust(max(map(len, column)) + 2) for cell in column] for column in table]
    lines = [separator.replace("aligned", "").join(row) for row in zip(*table)][not is_headed :]
    title = ["Survey of the old mill"] * (random.random() < 0.15)
    return "\n".join([*title, *lines, *["Measured in May"] * (footer == "remark")]) + "\n"
