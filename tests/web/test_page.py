"""Every view, in headless Chromium. CHROMIUM names a browser that is not on the PATH."""

import os
import shutil

import pytest

import noisychannel as nc

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=120_000)  # a view's first answer may wait for the compiler

BROWSERS = "chromium", "chromium-browser", "google-chrome"
VIEWS = "translate", "bag", "language-models", "em", "model"


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip("there is no Chromium on the PATH, and CHROMIUM is not set")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    """Fails a test in which a script fails, or anything is fetched from another host."""
    page = browser.new_page()
    errors, urls = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: urls.append(request.url))
    yield page
    page.close()
    assert not errors
    assert all(url.startswith("http://127.0.0.1:") for url in urls)


def part(page, name):
    return page.locator(f"section:not([hidden]) [data-part={name}]")


def settle(page):
    expect(page.locator("section:not([hidden]) svg").first).to_be_visible()
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def visit(page, server, view):
    page.goto(f"{server.url}#{view}")
    settle(page)


def test_translate(page, server):
    visit(page, server, "translate")
    part(page, "text").clear()
    part(page, "text").press_sequentially("Le chat dort.")
    best = server.model.translate("Le chat dort.", n_best=8)
    expect(part(page, "translation")).to_have_text(best.text)
    expect(part(page, "links")).to_contain_text("(NULL)")
    expect(part(page, "factors")).to_contain_text("fertility")
    expect(part(page, "explanation")).to_contain_text("chat")

    part(page, "nBest").get_by_role("button").nth(1).click()
    expect(part(page, "yours")).to_have_value(best.alternatives[0].text)
    expect(part(page, "verdict")).to_contain_text("model error")
    part(page, "yours").fill(best.text)
    expect(part(page, "verdict")).to_contain_text("same words")
    part(page, "text").clear()
    expect(part(page, "translation")).to_be_empty()


@pytest.mark.parametrize(("example", "blame"), [("An idiom", "model"), ("A narrow beam", "search")])
def test_the_examples_show_both_kinds_of_error(page, server, example, blame):
    visit(page, server, "translate")
    page.get_by_role("button", name=example).click()
    settle(page)
    assert f"{blame} error" in part(page, "verdict").inner_text()


def test_bag_from_the_keyboard(page, server):
    visit(page, server, "translate")
    for key in "Tab", "Tab", "Enter":
        page.keyboard.press(key)
    tiles = part(page, "pool").get_by_role("button")
    expect(tiles).not_to_have_count(0)
    part(page, "text").fill("I am here")
    expect(tiles).to_have_text(["am", "here", "i"])

    tiles.last.focus()
    for key in "Enter", "Shift+Tab", "Enter", "Enter":
        page.keyboard.press(key)
    expect(part(page, "placed").get_by_role("button")).to_have_text(["i", "am", "here"])
    bits = sum(word.surprisal for word in server.model.lm.score_words("i am here"))
    expect(part(page, "yourScore")).to_have_text(f"{bits:.1f} bits")
    expect(part(page, "best")).to_be_hidden()
    page.keyboard.press("Enter")
    best = nc.order_bag("i am here", server.model.lm).tokens
    expect(part(page, "bestWords").get_by_role("group")).to_be_visible()
    assert part(page, "bestWords").locator("text").all_text_contents()[1:-2:2] == best


def test_language_models(page, server):
    visit(page, server, "language-models")
    part(page, "text").fill("The quasar is here.")
    perplexity = server.model.lm.perplexity(["The quasar is here."]).perplexity
    expect(part(page, "ranking")).to_contain_text(f"{perplexity:,.1f}")
    expect(part(page, "surprisal")).to_contain_text("quasar")
    expect(part(page, "zeros")).to_contain_text("unsmoothed")


def test_em(page, server):
    visit(page, server, "em")
    page.get_by_role("button", name="books").click()
    part(page, "next").click()
    part(page, "iteration").press("ArrowRight")
    expect(part(page, "state")).to_have_text("Model 1, iteration 2: perplexity 2.301")
    expect(part(page, "t")).to_contain_text("0.64")
    expect(part(page, "posteriors").locator("svg")).to_have_count(3)
    part(page, "withNull").check()
    expect(part(page, "t")).to_contain_text("(NULL)")

    part(page, "corpus").fill("a ||| b\nno bars")
    expect(page.get_by_role("alert")).to_contain_text("Line 2 is not a pair")
    expect(part(page, "t")).to_be_hidden()


def test_model(page, server):
    visit(page, server, "model")
    expect(part(page, "curve")).to_contain_text("Model 3")
    part(page, "word").fill("dog")
    expect(part(page, "entry")).to_contain_text("chien")
    expect(part(page, "entry")).to_contain_text("φ = 1")
    part(page, "word").fill("zzz")
    expect(part(page, "entry")).to_contain_text("does not know")


def test_a_phrase_model(page, phrase_server):
    visit(page, phrase_server, "translate")
    expect(part(page, "factors")).to_contain_text("lexical")
    assert "NULL" not in page.inner_text("main")
    visit(page, phrase_server, "model")
    part(page, "word").fill("je suis")
    expect(part(page, "entry")).to_contain_text("i am")
    expect(part(page, "curve")).to_be_hidden()


def test_markup_shows_as_text(page, markup_server, markup):
    for view, field, text, shown_in in (
        ("translate", "text", "a b", "result"),
        ("bag", "text", markup, "pool"),
        ("model", "word", "a", "entry"),
    ):
        page.goto(f"{markup_server.url}#{view}", wait_until="networkidle")
        page.wait_for_function("(input) => input.oninput", arg=part(page, field).element_handle())
        part(page, field).fill(text)
        expect(part(page, shown_in)).to_contain_text(markup)
    assert page.locator("img").count() == 0


def test_no_view_is_wider_than_a_phone(page, server):
    page.set_viewport_size({"width": 360, "height": 700})
    for view in VIEWS:
        page.goto(f"{server.url}#{view}")
        expect(page.locator(f"[data-view={view}] [aria-busy=false]").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, view
