"""The words of tables' headers and footers, in lower case and without accents."""

from __future__ import annotations

import re
from unicodedata import combining, normalize


def folded(text: str) -> str:
    return "".join(c for c in normalize("NFKD", text.casefold()) if not combining(c))


def letters(text: str) -> str:
    """Folded, and without spaces and punctuation."""
    return re.sub(r"[\W_]", "", folded(text))


def _kinds(**words: str) -> dict[str, str]:
    return {word: kind for kind, listed in words.items() for word in folded(listed).split()}


KINDS = _kinds(
    # Axes. A plain x is the easting by our convention only; the others say what they are.
    plain_x="x u х χ",
    plain_y="y v у υ",
    pixel_x="col column spalte colonne columna colonna kolom",
    pixel_y="row line zeile ligne fila riga rij",
    grid_x="e east easting eastings est este leste ost oost öst øst östlig rechts rechtswert rw "
    "ostwert itä wschód východ восток doğu sağa 东 東",
    grid_y="n north northing northings nord norte noord norr nordlig hoch hochwert hw nordwert "
    "pohjoinen północ sever север kuzey yukarı 北",
    degrees_x="lon long lng longitude longitud longitudine längengrad lengtegraad долгота boylam "
    "经度 経度 λ",
    degrees_y="lat latitude latitud latitudine breitengrad breedtegraad широта enlem 纬度 緯度 φ",
    height="z h height ht elev ele elevation elevación elevação altitude altitud altitudine altura "
    "up höhe hoehe hoogte höjd høyde højde hauteur cota cote kote quota level rl korkeus "
    "wysokość výška высота отметка 高程 標高 hgt ζ kot yükseklik magasság korko",
    # Sides. Some words say which it is, and others only suggest it.
    source="source src from old orig original alt quelle von ancien origen origine origem bron oud "
    "van fuente before vorher avant antes ist start input",
    target="target tgt trg dst dest destination to new neu ziel nach cible nouveau destino "
    "destinazione doel nieuw naar after nachher après después soll end output",
    image="pixel pixels px image img scan bild",
    local="local lokal locale lokaal cad plan drawing plano digitized digitised",
    world="global world ref reference geo ground known",
    map="map karte carte mapa kaart",
    sigma="sigma sig sd std stdev stddev σ precision accuracy acc",
    weight="weight weights gewicht poids peso waga вес",
    # Of longitudes and latitudes.
    negative="w west westlich ouest oeste ovest s south süd südlich sud sur sul zuid",
    foreign="paris ferro hierro roma madrid oslo gr grade grades grads gon rad radian radians",
    minutes="min minutes",
    seconds="sec seconds sek",
    derived="residual res correction delta diff error err d rms offset antenna pole prism rod "
    "instrument",
    filler="coord coords coordinate coordenada coordonnée koordinate dev m cm mm ft deg degrees dd "
    "dms decimal metres meters metre meter system",
)
# These name the axes only side by side: alone, a Länge is a length, and an H a height.
NEIGHBOURS: dict[tuple[str, ...], tuple[str, str]] = {
    **dict.fromkeys([("l", "b"), ("lange", "breite"), ("lengte", "breedte")], ("lon", "lat")),
    **dict.fromkeys([("b", "l"), ("breite", "lange"), ("breedte", "lengte")], ("lat", "lon")),
    **dict.fromkeys([("r", "h"), ("o", "n"), ("m", "p"), ("i", "p")], ("east", "north")),
    **dict.fromkeys([("n", "o"), ("p", "i")], ("north", "east")),
    **dict.fromkeys([("px", "py"), ("pixel", "line"), ("sample", "line")], ("column", "row")),
    **dict.fromkeys([("py", "px"), ("line", "pixel"), ("line", "sample")], ("row", "column")),
}
ID = re.compile(
    folded(
        "(point|pt|pnt|p|gcp|punkt|pkt|punto|ponto|punt|piste|bod|nokta|точка|点)?"
        "(id|no|nr|num|number|nummer|numero|name|nom|nombre|nome|naam|label|station|stn|"
        "номер|имя|название|号|名)?"
    )
)
# Whether a point is used. The possible ones count only above yes and no, or 1 and 0.
FLAGS = _kinds(
    certain="enable enabled use used",
    possible="status active include included on aktiv verwenden actif activo",
)
STATES = _kinds(
    control="1 true yes y on ja oui sí sim wahr", off="0 false no n nein non não falsch"
)
SUMMARIES = _kinds(
    certain="total totals totale totaal sum summe somme suma soma somma summa gesamt итого сумма "
    "mean average avg mittel mittelwert durchschnitt moyenne promedio gemiddelde среднее median "
    "minimum maximum stdev stddev count rms rmse 合计 平均",
    # These also name places and people.
    possible="min max media som medel centroid schwerpunkt",
)
COUNTED = folded("points rows records punkte puntos punti pontos punten точек").split()
