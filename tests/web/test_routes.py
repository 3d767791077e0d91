import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.request import urlopen

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import noisychannel as nc
from noisychannel.default_model import samples_folder
from noisychannel.web import limits
from noisychannel.web.app import ROUTES
from noisychannel_core.cache import PACKAGES_FOLDER

FR_EN = {"source": "fr", "target": "en"}
SENTENCE = "Mon frère n'aime pas le vin rouge."


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_serve_prints_its_address_and_ends_quietly(server):
    command = [sys.executable, "-m", "noisychannel", "serve", "--port", "0", "-q"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=PACKAGES_FOLDER, **pipes) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:")
            with urlopen(url) as page:
                assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "")


def test_a_port_in_use_gets_one_message(server, cli):
    (message,) = cli("serve", "--port", server.port, status=2).stderr.splitlines()
    assert f"Port {server.port} is in use" in message


def test_clients_at_once_get_the_answers_of_the_api(server):
    lines = (samples_folder() / "test.fr").read_text("utf-8").splitlines()[:64]
    with ThreadPoolExecutor(16) as pool:
        answers = pool.map(lambda line: server.ask("/translate", q=line, **FR_EN), lines)
    expected = [{"translatedText": each.text} for each in server.model.translate_many(lines)]
    assert list(answers) == expected


def test_a_slow_request_holds_up_no_other(server, monkeypatch):
    entered, released = threading.Event(), threading.Event()

    def stuck(text, **options):
        entered.set()
        assert released.wait(60)
        return []

    monkeypatch.setattr(server.model, "explain", stuck)
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(server.ask, "/api/explain", text="oui")
        assert entered.wait(60)
        server.ask("/translate", q="oui", **FR_EN)
        released.set()
        assert slow.result() == {"explanations": []}


def test_the_verdict_blames_the_search_or_the_model(server):
    def verdict(text, translation, **search):
        return server.ask("/api/score", text=text, translation=translation, **search)["verdict"]

    best = server.model.translate(SENTENCE).text
    assert verdict(SENTENCE, best) == "match"
    assert verdict(SENTENCE, "Red my wine brother.") == "model"
    assert verdict(SENTENCE, "") == "unreachable"
    lines = (samples_folder() / "dev.fr").read_text("utf-8").splitlines()[:20]
    assert "search" in {verdict(f, server.model.translate(f).text, beam=1) for f in lines}


def test_em_gives_the_textbooks_figures(server):
    corpus = server.ask("/api/corpora")["books"]
    state = server.ask("/api/em", corpus=corpus, null=False, iteration=2)
    assert {"e": "the", "f": "das", "t": pytest.approx(7 / 11)} in state["t"]
    assert state["perplexity"] == pytest.approx(2.301, abs=1e-3)


def test_language_models_learn_from_a_given_text(server):
    corpus = (samples_folder() / "dev.en").read_text("utf-8")
    answer = server.ask("/api/perplexity", text="He is here.", corpus=corpus, order=2)
    expected = nc.train_lm(corpus.splitlines(), order=2).perplexity(["He is here."]).perplexity
    figures = {result["model"]: result["perplexity"] for result in answer["ranking"]}
    assert figures["kneser-ney"] == pytest.approx(expected)


def test_a_warning_goes_to_the_client(phrase_server, caplog):
    answer = phrase_server.ask("/api/perplexity", text="He is here.")
    assert "different vocabularies" in answer["warnings"][0]
    assert not caplog.records


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"text": ', "line 1 column 10"),
        (b"text=oui", "JSON"),
        (b"[" * 90_000, "JSON"),
        (b'["oui"]', "not a JSON object"),
        (b'{"text": "\xe9t\xe9"}', "UTF-8"),
        (b'{"text": "\\ud800"}', "surrogate"),
        (b'{"text": 3}', "must be a string"),
        (b"{}", "no field 'text'"),
        (b'{"text": "oui", "beam": true}', "whole number"),
        (b'{"text": "oui", "search": "best"}', "no search 'best'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_is_refused_with_its_cause(server, body, cause):
    status, answer = server.send("/api/translate", body, {"Content-Type": "application/json"})
    assert status == 400
    assert cause in json.loads(answer)["error"]


@pytest.mark.parametrize(
    ("route", "fields", "limit"),
    [
        ("/translate", {"q": "oui " * 1001, **FR_EN}, "1,000 tokens"),
        ("/translate", {"q": "oui", "alternatives": 21, **FR_EN}, "20 alternatives"),
        ("/api/translate", {"text": "oui " * 251}, "1,000 characters"),
        ("/api/translate", {"text": "oui", "beam": 1001}, "1,000 hypotheses"),
        ("/api/bag", {"text": "a " * 201}, "200 words"),
        ("/api/perplexity", {"text": "a", "order": 6}, "5 words"),
        ("/api/em", {"corpus": "a b ||| c d\n" * 40}, "150 tokens"),
        ("/api/em", {"corpus": "a ||| b", "schedule": "1x51"}, "50 iterations"),
    ],
)
def test_a_limit_is_named(server, route, fields, limit):
    assert f"limit of {limit}" in server.ask(route, 400, **fields)["error"]


@pytest.mark.parametrize("size", [limits.BODY_BYTES.most + 1, 30_000_000])
def test_an_oversized_body_is_refused(server, size):
    status, answer = server.send("/translate", b"x" * size, {"Connection": "close"})
    assert (status, "100,000 bytes" in answer) == (413, True)


TEXTS = st.sampled_from(["", " ", "\n", "a ||| b", "</s> <s>", "\0", "\u200b", "oui"]) | st.text()
VALUES = TEXTS | st.integers(-1, 2) | st.booleans() | st.floats() | st.lists(TEXTS, max_size=2)


@settings(max_examples=15)
@given(
    st.fixed_dictionaries(dict.fromkeys(["q", "text", "translation", "corpus", "word"], TEXTS)),
    st.dictionaries(
        st.sampled_from(["q", "beam", "iteration", "null", "format"]), VALUES, max_size=1
    ),
)
def test_no_request_breaks_a_route(server, texts, more):
    body = json.dumps(FR_EN | texts | more).encode()
    for method, route, _ in ROUTES:
        if method == "POST":
            assert server.send(route, body)[0] in (200, 400), route


@pytest.mark.parametrize(("host", "status"), [("localhost:1", 200), ("foreign.example", 400)])
def test_only_our_own_host_names_are_answered(server, host, status):
    for route in "/", "/languages", "/static/main.js":
        assert server.send(route, headers={"Host": host})[0] == status


def test_only_the_pages_files_are_served(server):
    assert server.send("/static/../app.py")[0] == 404


def test_the_docs_state_every_route_and_limit():
    page = (PACKAGES_FOLDER / "docs/workbench.md").read_text(encoding="utf-8")
    for method, route, _ in ROUTES:
        assert f"`{method} {route}`" in page
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.what} | {limit.most:,} |" in page
