import json
import threading
from contextlib import contextmanager
from http.client import HTTPConnection

import pytest
import uvicorn

import noisychannel as nc
from noisychannel.default_model import samples_folder
from noisychannel.web.app import make_app
from noisychannel.web.server import listen, trusted_hosts, url_of


class Server:
    def __init__(self, model, listener):
        self.model, self.url, self.port = model, url_of(listener), listener.getsockname()[1]

    def send(self, route, body=None, headers=None):
        """The status and the body. It is a POST if there is something to send."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        connection.request("GET" if body is None else "POST", route, body, headers or {})
        with connection.getresponse() as response:
            answer = response.status, response.read().decode()
        connection.close()
        return answer

    def ask(self, route, status=200, **fields):
        body = json.dumps(fields).encode() if fields else None
        got, answer = self.send(route, body, {"Content-Type": "application/json"})
        assert got == status, answer
        return json.loads(answer, parse_constant=pytest.fail)


@contextmanager
def serving(model):
    with listen("127.0.0.1", 0) as listener:
        app = make_app(model, trusted_hosts(listener))
        running = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        thread = threading.Thread(target=running.run, args=([listener],))
        thread.start()
        try:
            yield Server(model, listener)
        finally:
            running.should_exit = True
            thread.join()


@pytest.fixture(scope="session")
def server():
    with serving(nc.load()) as running:
        yield running


@pytest.fixture(scope="session")
def phrase_server():
    sides = [samples_folder() / f"dev.{side}" for side in ("fr", "en")]
    with serving(nc.train(*sides, channel="phrase")) as running:
        yield running


@pytest.fixture(scope="session")
def markup():
    """One token, unless the text is tokenized."""
    return "<img/src=x/onerror=a()>"


@pytest.fixture(scope="session")
def markup_server(markup):
    """Its vocabulary holds markup, and its languages have no examples in the page."""
    pairs = [("a", markup), ("a b", f"{markup} &amp;"), ("b", "&amp;")]
    with serving(nc.train(pairs, pretokenized=True, source_lang="xx", target_lang="yy")) as running:
        yield running
