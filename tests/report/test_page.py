"""The page: what it says, and how a real browser lays it out."""

import csv
import os
import shutil

import pandas as pd
import pytest
from selenium import webdriver

from malsbench.suites.cec2013.definition import CEC2013
from tests.helpers import analysed, graded, invoke, need, write_study
from tests.report.conftest import HOSTILE, WIDE

LAPTOP, PHONE = 1366, 375
MAIN_TABLE = "document.querySelector('#s2 + details table')"


@pytest.fixture(scope="module")
def browser():
    need("chromium", "chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync disable-dev-shm-usage"
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium does not start as root without it
        flags += " no-sandbox"
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as opened:
        yield opened


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_the_page_fits_the_window_and_keeps_the_function_in_view(browser, wide_study, width):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get((wide_study / "report" / "report.html").as_uri())
    run = browser.execute_script
    assert run("return document.documentElement.scrollWidth") <= width
    heads = run(f"return [...{MAIN_TABLE}.rows[0].cells].map(cell => cell.textContent)")
    assert heads == ["function", *WIDE]
    assert (run(f"return {MAIN_TABLE}.getBoundingClientRect().right") <= width) == (width == LAPTOP)
    run(f"{MAIN_TABLE}.parentElement.scrollLeft = 500")
    assert run(f"return {MAIN_TABLE}.rows[1].cells[0].getBoundingClientRect().left") >= 0


def test_the_literal_variant_is_shown_as_printed_and_stored_in_full(wide_study):
    report = wide_study / "report"
    for path in (report / "report.html", report / "latex" / "variants-ma-ssw.tex"):
        text = path.read_text("utf-8")
        assert "ma-ssw (as printed)" in text and "cut=false" not in text
    assert "blx_cut=false" in (report / "errors.csv").read_text()


def test_labels_stay_text(hostile_report):
    page = (hostile_report / "report.html").read_text("utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in page and "<b>" not in page
    for path in hostile_report.glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
        assert not any(cell.startswith("=") for cell in cells)
    assert analysed(hostile_report / "errors.csv").labels == HOSTILE


def test_a_competitions_report(tmp_path):
    errors = graded("ab", [1000], functions=range(1, 16)) | {("a", 15, 1000, 1): 99.0}
    write_study(tmp_path, errors, suite=CEC2013, evals_per_dim=3000)
    invoke("stats", tmp_path)
    page = (tmp_path / "report" / "report.html").read_text("utf-8")
    assert "<details open><summary>D = 1000, milestone 3000000" in page
    assert "<details><summary>D = 1000, milestone 120000" in page
    assert "with early stops" not in page
    assert not pd.read_csv(tmp_path / "report" / "time.csv")["early_stop"].any()
    classes = (tmp_path / "report" / "latex" / "ranks-by-class.tex").read_text()
    assert r"b & 1.93 & 2.00 & 2.00 & 2.00 & 2.00 & \textbf{1.00}" in classes
