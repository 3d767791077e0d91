"""`serve` on loopback: latency, 16 clients at once, and quick requests beside a slow one."""

import json
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from itertools import cycle, islice
from typing import Any
from urllib.parse import urlsplit

from benchmarks.harness import ROOT, argument_parser, measure, noisychannel

CLIENTS = 16
WORDS = 12


class Client:
    """One connection, kept alive. Any refusal ends the benchmark."""

    def __init__(self, address: str) -> None:
        self._connection = HTTPConnection(address)

    def post(self, route: str, **fields: Any) -> Any:
        body = json.dumps(fields).encode()
        self._connection.request("POST", route, body, {"Content-Type": "application/json"})
        response = self._connection.getresponse()
        answer = json.load(response)
        if response.status != 200:
            raise SystemExit(f"{route} gave {response.status}: {answer}")
        return answer

    def translate(self, text: str) -> str:
        return self.post("/translate", q=text, source="fr", target="en")["translatedText"]

    def milliseconds(self, route: str, text: str) -> float:
        start = time.perf_counter()
        self.post(route, q=text, text=text, source="fr", target="en")
        return 1000 * (time.perf_counter() - start)

    def close(self) -> None:
        self._connection.close()


@contextmanager
def serving(options: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The server's address, and its process id."""
    command = [str(word) for word in noisychannel("serve", "--port", 0, "-q", *options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            assert process.stdout
            yield urlsplit(process.stdout.readline().strip()).netloc, process.pid
        finally:
            process.terminate()


def megabytes(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024 / 1e6


def spread(times: Sequence[float]) -> str:
    median, tail = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    return f"median {median:.1f} ms, 95% within {tail:.1f} ms, of {len(times):,}"


def latency(address: str, sentences: Sequence[str]) -> None:
    with closing(Client(address)) as client:
        for route in "/translate", "/api/translate", "/api/explain":
            times = [client.milliseconds(route, text) for text in islice(cycle(sentences), 200)]
            print(f"{route}, {len(sentences)} sentences of {WORDS} words: {spread(times)}")


def beside_a_slow_request(address: str, sentences: Sequence[str]) -> None:
    text = " ".join(sentence.rstrip(".?! ").lower() for sentence in sentences)[:1000]
    with closing(Client(address)) as quick, closing(Client(address)) as slow:
        start, times = time.perf_counter(), []
        with ThreadPoolExecutor(1) as pool:
            long_one = pool.submit(slow.post, "/api/translate", text=text, beam=1000)
            while not long_one.done():
                times.append(
                    quick.milliseconds("/translate", sentences[len(times) % len(sentences)])
                )
        long_one.result()
    print(f"beside a request of {time.perf_counter() - start:.1f} s: {spread(times)}")


def load(address: str, pid: int, expected: Sequence[tuple[str, str]], seconds: float) -> None:
    end = time.perf_counter() + seconds

    def keep_asking(first: int) -> list[bool]:
        same, pairs = [], islice(cycle(expected), first, None)
        with closing(Client(address)) as client:
            while time.perf_counter() < end:
                source, translation = next(pairs)
                same.append(client.translate(source) == translation)
        return same

    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = pool.map(keep_asking, range(CLIENTS))
        memory = []
        for _ in range(6):
            time.sleep(seconds / 6)
            memory.append(f"{megabytes(pid):.0f}")
    answers = [same for client in clients for same in client]
    print(
        f"{CLIENTS} clients for {seconds:g} s: {len(answers):,} answers with no error, "
        f"{answers.count(False)} unlike the command line's; MB: {', '.join(memory)}"
    )


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--model", help="a French-English model, in place of the default one")
    parser.add_argument("--seconds", type=float, default=60, help="how long the load lasts")
    arguments = parser.parse_args()
    options = ["-m", arguments.model] if arguments.model else []

    test = ROOT / "samples/test.fr"
    sources = test.read_text(encoding="utf-8").splitlines()
    translations = measure(noisychannel("translate", *options), test).output.splitlines()
    unseen = sources + (ROOT / "samples/dev.fr").read_text(encoding="utf-8").splitlines()
    sentences = [line for line in unseen if len(line.rstrip(".?! ").split()) == WORDS]
    with serving(options) as (address, pid):
        latency(address, sentences)
        beside_a_slow_request(address, sentences)
        load(address, pid, list(zip(sources, translations, strict=True)), arguments.seconds)


if __name__ == "__main__":
    main()
