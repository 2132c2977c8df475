"""The page in Chromium, on the screen and in print."""

import html
import json
import re
import subprocess

import pytest
from pages import CROWD, crowded, page_of

from coordfit.report.page.front import Heading

MEASURING = """<script>onload = () => {
  const lines = element => {
    const range = document.createRange();
    range.selectNodeContents(element);
    return new Set([...range.getClientRects()].map(box => Math.round(box.bottom))).size;
  };
  const whole = [...document.querySelectorAll("td.number, td.text, span.id, h2")];
  const right = document.body.getBoundingClientRect().right + 1;
  document.body.textContent = JSON.stringify({
    title: document.title,
    measured: whole.length,
    broken: whole.filter(each => lines(each) > 1).map(each => each.textContent),
    beyond: [...document.querySelectorAll("table, img")]
      .filter(each => each.getBoundingClientRect().right > right).length,
    pictures: [...document.images].map(image => image.naturalWidth > 0),
    fetched: performance.getEntriesByType("resource").length,
  });
}</script>"""
TITLE = "<img src=x> Lot 17"


@pytest.fixture(scope="module")
def page():
    return page_of(crowded(), Heading(TITLE, "Desk 4"))


def chromium(page, folder, *options):
    (folder / "report.html").write_text(page, "utf-8")
    command = [
        *("chromium", "--headless", "--disable-gpu", "--disable-dev-shm-usage"),
        "--no-sandbox",  # it has none for root, or in a chroot
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(f"--user-data-dir={folder / 'profile'}", *options, (folder / "report.html").as_uri()),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    return done.stdout


def test_on_the_screen_nothing_breaks_or_leaves_the_page(page, tmp_path):
    shown = chromium(page + MEASURING, tmp_path, "--window-size=1366,768", "--dump-dom")
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", shown, re.S)[1]))
    assert seen.pop("measured") > 10 * len(CROWD)
    assert seen == {"title": TITLE, "broken": [], "beyond": 0, "pictures": [True], "fetched": 0}


def test_in_print_the_first_page_stands_alone_and_all_take_under_25(page, tmp_path):
    chromium(page, tmp_path, f"--print-to-pdf={tmp_path / 'printed.pdf'}")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "printed.pdf", "-"]).decode()
    *sheets, _ = text.split("\f")
    assert len(sheets) < 25
    assert "Signature of the operator" in sheets[0]
    assert set(CROWD) <= set(text.split())
