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
    plain_x="x u х",
    plain_y="y v у",
    pixel_x="col column spalte colonne columna colonna kolom",
    pixel_y="row line zeile ligne fila riga rij",
    grid_x="e east easting eastings est este leste ost oost öst øst östlig rechts rechtswert rw "
    "ostwert itä wschód východ восток doğu 东 東 东坐标",
    grid_y="n north northing northings nord norte noord norr nordlig hoch hochwert hw nordwert "
    "pohjoinen północ sever север kuzey 北 北坐标",
    degrees_x="lon long lng longitude longitud longitudine längengrad lengtegraad долгота boylam "
    "经度 経度 λ",
    degrees_y="lat latitude latitud latitudine breitengrad breedtegraad широта enlem 纬度 緯度 φ",
    height="z h height ht elev ele elevation elevación elevação altitude altitud altitudine altura "
    "up höhe hoehe hoogte höjd høyde højde hauteur cota cote kote quota level rl korkeus "
    "wysokość výška высота отметка 高程 標高",
    # Sides. Some words say which it is, and others only suggest it.
    source="source src from old orig original alt quelle von ancien origen origine origem bron oud "
    "van fuente",
    target="target tgt trg dst dest destination to new neu ziel nach cible nouveau destino "
    "destinazione doel nieuw naar",
    image="pixel pixels px image img scan bild",
    local="local lokal locale lokaal cad plan drawing",
    world="global world ref reference geo ground",
    map="map karte carte mapa kaart",
    sigma="sigma sig sd std stdev stddev σ precision accuracy acc",
    minutes="min minutes",
    seconds="sec seconds sek",
    derived="residual res correction delta diff error err d rms offset antenna pole prism rod "
    "instrument",
    filler="coord coords coordinate coordenada coordonnée koordinate dev m cm mm ft deg degrees dd "
    "dms decimal metres meters metre meter",
)
ID = re.compile(
    folded(
        "(point|pt|pnt|p|gcp|punkt|pkt|punto|ponto|punt|piste|bod|точка|点)?"
        "(id|no|nr|num|number|nummer|numero|name|nom|nombre|nome|naam|label|station|stn|номер|имя|号)?"
    )
)
STATES = {"role": "role", **dict.fromkeys(("enable", "enabled", "use", "used"), "enable")}
SUMMARIES = _kinds(
    certain="total totals totale totaal sum summe somme suma soma somma summa gesamt итого сумма "
    "mean average avg mittel mittelwert durchschnitt moyenne promedio gemiddelde среднее median "
    "minimum maximum stdev stddev count rms rmse 合计 平均",
    # These also name places and people.
    possible="min max media som medel",
)
