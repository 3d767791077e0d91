import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

import noisychannel as nc


@pytest.fixture(scope="module")
def lines(samples):
    return [french for french, _ in samples("dev")[:60]]


def test_threads_share_a_model_from_its_first_use(model, lines):
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(nc.load().translate, lines)) == list(map(model.translate, lines))


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_model_travels_to_other_processes(model, lines, method):
    expected = list(model.translate_many(lines, threads=2))
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(model.translate, lines, chunksize=30).get(300) == expected


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_child_has_threads_of_its_own(model, lines):
    unfinished = model.translate_many(lines * 9, threads=2)
    expected = [next(unfinished) for _ in lines]

    def check():
        assert list(model.translate_many(lines, threads=2)) == expected

    child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
    child.start()
    child.join(300)
    assert child.exitcode == 0
