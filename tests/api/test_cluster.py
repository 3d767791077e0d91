import noisychannel as nc


def test_a_cluster_translates_as_threads_do(model, samples, client):
    lines = [source for source, _ in samples("dev")] + [""]
    options = {"n_best": 2, "glossary": {"maison": "cottage"}}
    remote = model.translate_many(lines, scheduler=client, **options)
    assert list(remote) == list(model.translate_many(lines, **options))


def test_the_command_translates_on_a_cluster(cli, client):
    lines = "La maison est petite.\n\nBonjour.\n"
    remote = cli("translate", "--scheduler", client.scheduler.address, stdin=lines)
    assert remote.stdout == cli("translate", stdin=lines).stdout
    too_long = cli("translate", "--scheduler", client.scheduler.address, "mot " * 1001, status=2)
    assert "Line 1 is past the limit" in too_long.stderr


def test_a_cluster_trains_phrases_as_threads_do(samples, client, tmp_path):
    for name, scheduler in ("here", None), ("there", client):
        nc.train(samples("dev"), channel="phrase", scheduler=scheduler).save(tmp_path / name)
    assert len({file.read_bytes() for file in tmp_path.glob("*/manifest.json")}) == 1
