import html
import re
import subprocess
from unicodedata import normalize

import pytest
from jobs import solved
from scenes import Scene

from coordfit.gis.reports import write_report
from coordfit.report.measures import Measures
from coordfit.report.page import report_page
from coordfit.report.style import Style


@pytest.mark.parametrize(("model", "d", "count"), [("similarity", 2, 24), ("affine", 3, 70)])
def test_the_pdf_has_every_word_and_number_of_the_page(model, d, count, tmp_path):
    measures = Measures(solved(*Scene.of(model, d, count, seed=1).observe(), model), Style())
    write_report(measures, tmp_path / "report.pdf")
    printed = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "report.pdf", "-"]
    ).decode()
    printed = normalize("NFKC", printed)  # parts the ligatures
    page = report_page(measures).partition("<body>")[2]
    assert set(re.findall("<h2>(.*?)</h2>", page)) <= {
        line.strip() for line in printed.splitlines()
    }
    numbers = set(re.findall(r"\d+\.\d+", html.unescape(re.sub("<.*?>", " ", page))))
    assert numbers <= set(re.findall(r"\d+\.\d+", printed))
