import html
import re
import subprocess
from unicodedata import normalize

import numpy as np
import pytest
from jobs import noisy, solved
from pages import CROWD, crowded, listed_points, page_of, text_of
from qgis.PyQt.QtCore import QRectF, QSizeF
from qgis.PyQt.QtGui import QImage, QPainter
from running import run
from scenes import GRID, Scene, t1

from coordfit.gis.reports import write_report
from coordfit.gis.typesetting import typeset
from coordfit.report.measures import Measures
from coordfit.report.style import Style


def sheets_of(path):
    text = subprocess.check_output(["pdftotext", "-layout", path, "-"]).decode()
    return normalize("NFKC", text).replace("\u2060", "").split("\f")[:-1]  # parts the ligatures


def printed(result, folder):
    write_report(Measures(result, Style()), folder / "report.pdf")
    return sheets_of(folder / "report.pdf")


@pytest.mark.parametrize(
    ("model", "d", "count"), [("similarity", 2, 24), ("similarity", 3, 40), ("affine", 3, 70)]
)
def test_the_pdf_has_every_word_and_number_of_the_page(model, d, count, tmp_path):
    result = solved(*Scene.of(model, d, count, seed=1).observe(), model)
    sheets, page = printed(result, tmp_path), page_of(result).partition("<body>")[2]
    text = "".join(sheets)
    for paragraph in re.findall("<(?:p|h2)[ >].*?</(?:p|h2)>", page):
        assert "".join(normalize("NFKC", text_of(paragraph)).split()) in "".join(text.split())
    numbers = set(re.findall(r"\d+\.\d+", html.unescape(re.sub("<.*?>", " ", page))))
    assert numbers <= set(re.findall(r"\d+\.\d+", text))
    above_footers = {re.split(r"\s*\n\s*", sheet.strip())[-2] for sheet in sheets}
    assert not above_footers & set(re.findall("<h2>(.*?)</h2>", page))


def test_872_points_take_under_25_pages_and_none_breaks(tmp_path):
    result = crowded()
    sheets = printed(result, tmp_path)
    assert len(sheets) < 25
    assert "Signature of the operator" in sheets[0]
    assert set(CROWD[::9]) <= set(sheets[0].replace(",", " ").split())
    lines = {" ".join(line.split()) for line in "".join(sheets).splitlines()}
    assert {" ".join(row) for row in zip(*listed_points(page_of(result)).values())} <= lines


def test_wherever_a_page_ends_no_head_is_printed_without_a_row():
    head = '<thead><tr><th bgcolor="#ff0000">x</th></tr></thead>'
    rows = '<tr><td bgcolor="#0000ff">x</td></tr>' * 20
    style = 'width="100%" cellspacing="0" style="margin-bottom: 16px"'
    page = f"<table {style}>{head}{rows}</table><p>x</p>"
    for height in range(150, 240):
        image = QImage(40, height, QImage.Format.Format_RGB32)
        document = typeset(page, {}, image, QSizeF(40, height))
        image.fill(0xFFFFFF)
        painter, top = QPainter(image), (document.pageCount() - 1) * height
        painter.translate(0, -top)
        document.drawContents(painter, QRectF(0, top, 40, height))
        painter.end()
        colours = {image.pixelColor(30, y).name() for y in range(height)}
        assert "#0000ff" in colours or "#ff0000" not in colours, height


def test_long_ids_stay_whole_where_the_table_must_be_parted(tmp_path):
    ids = [f"Flur 12/{row}-Grenzstein an der Mühle" for row in range(9)]
    sigmas = np.random.default_rng(0).uniform(0.01, 0.1, (9, 2))
    result = solved(GRID, noisy(t1(GRID)), ids=ids, source_sigma=sigmas, target_sigma=sigmas)
    text = re.sub(" +", " ", "".join(printed(result, tmp_path)))
    assert len({text.count(name) for name in ids}) == 1
    assert text.count(ids[0]) == text.count("Flur 12/0") >= 3


@pytest.mark.parametrize("door", ["processing", "command"])
def test_the_pdf_has_its_title_and_operator(door, coordfit, tmp_path):
    pairs, report = tmp_path / "pairs.csv", tmp_path / "report.pdf"
    header = "source_x,source_y,target_x,target_y"
    np.savetxt(pairs, np.hstack([GRID, t1(GRID)]), "%.3f", ",", header=header, comments="")
    if door == "command":
        coordfit("fit", pairs, "--report", report, "--title", "Süd 17", "--operator", "Desk 4")
    else:
        outputs = {"OUTPUT": tmp_path / "fit.json", "REPORT": report}
        run("fitfile", POINTS=pairs, TITLE="Süd 17", OPERATOR="Desk 4", **outputs)
    first, *others = sheets_of(report)
    assert first.split()[:5] == ["Süd", "17", "Operator:", "Desk", "4"]
    assert all("Süd 17" in sheet for sheet in others)
