import os
import shutil
from xml.etree import ElementTree

import nltk
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from chunkparse.drawing.svg import draw, shade
from tests.support import require

HOSTILE = "</script><b>x</b>"
TEXTS = ["💙 Hello. The old  cat sat on the mat.", f"It says {HOSTILE} $title \0 twice.", None]


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    require(chromium and driver, "the page is tested in Chromium, with chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run"
    flags += " disable-background-networking disable-component-update disable-sync"
    for flag in flags.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def page(browser, cli, tmp_path):
    pq.write_table(pa.table({HOSTILE: [HOSTILE] * 3, "text": TEXTS}), tmp_path / "in.parquet")
    assert cli("parse", tmp_path / "in.parquet", tmp_path / "parsed", "--engine=local").code == 0
    assert cli("view", tmp_path / "parsed", "--output", tmp_path / "page.html").code == 0
    browser.get((tmp_path / "page.html").as_uri())
    return lambda selector: browser.find_elements("css selector", selector)


def test_markup_in_a_document_stays_text(page):
    assert not page("b, [src], [href]")
    assert HOSTILE in page(".source")[2].text and HOSTILE in page("h2")[0].text
    assert page("#count")[0].text == "3 of 3 sentences"


def test_the_phrase_under_the_pointer_lights_its_text(page, browser):
    from selenium.webdriver import ActionChains

    for name, text in (("NP-SBJ", "The old  cat"), ("VP", "sat on the mat")):
        boxes = [box for box in page("article:first-of-type .phrase text") if box.text == name]
        ActionChains(browser).move_to_element(boxes[-1]).perform()
        assert "".join(span.get_attribute("textContent") for span in page(".lit")) == text


def test_search_and_the_report(page):
    page("#search")[0].send_keys("OLD cat")
    assert [source.is_displayed() for source in page(".source")] == [False, True, False]
    page("summary")[0].click()
    assert "counts.documents.ok 2" in page("table")[0].text


def test_a_drawing_is_xml_with_a_shaded_box_per_phrase(parser):
    (sentence,) = parser.parse_arrow(pa.array([["a<b", "\x01", "&", "rains"]])).to_pylist()[0]["sentences"]
    boxes = ElementTree.fromstring(draw(sentence)).findall(".//{*}rect")
    assert [box.get("fill") for box in boxes] == [shade(phrase["confidence"]) for phrase in sentence["phrases"]] != []


def test_notebooks_and_nltk(parser):
    document = parser.parse("It rains. We stay.")
    assert (document._repr_html_().count("<svg"), document.sentences[0]._repr_html_().count("<svg")) == (2, 1)
    assert document.to_nltk() == [nltk.Tree.fromstring(sentence.tree) for sentence in document.sentences]
    assert parser.parse("")._repr_html_() is None
