"""No content of a model's files may crash or hang a kernel, and `verify` names the file."""

import itertools
import json
import random
import shutil
from contextlib import suppress

import pytest

import noisychannel as nc
from noisychannel.cli.inspect import command as inspect
from noisychannel_core import storage

SENTENCES = ["Je ne vois pas la petite maison de Zorglub.", "Oui"]
DAMAGE = {
    "cut": lambda content, rng: content[: len(content) // 2],
    "longer": lambda content, rng: content + b"\0",
    "zeros": lambda content, rng: bytes(len(content)),
    "ones": lambda content, rng: b"\xff" * len(content),
    "large": lambda content, rng: b"\x7f" * len(content),
    "noise": lambda content, rng: rng.randbytes(len(content)),
    "shifted": lambda content, rng: content[4:] + content[:4],
    "specks": lambda content, rng: bytes(b ^ (rng.random() < 0.02) for b in content),
}


@pytest.fixture(scope="module", params=["model3", "phrase"])
def sound(request, tmp_path_factory, samples):
    folder = tmp_path_factory.mktemp("sound")
    nc.train(samples("dev"), channel=request.param).save(folder)
    return folder


@pytest.fixture
def copy(sound, tmp_path):
    return lambda name: shutil.copytree(sound, tmp_path / name)


def use(folder):
    with suppress(nc.NoisyChannelError):
        model = nc.load(folder)
        for words in ([], ["la", "the"]):
            inspect.callback(words, folder, verify=False, output_format="text", svg_path=None)
        for sentence in SENTENCES:
            model.translate(sentence, n_best=2)
            model.translate(sentence, search="greedy")


@pytest.mark.parametrize("damage", DAMAGE)
def test_each_file_damaged(sound, copy, damage):
    for file in sorted(sound.iterdir()):
        damaged = DAMAGE[damage](file.read_bytes(), random.Random(0))
        if damaged != file.read_bytes():
            folder = copy(file.name)
            (folder / file.name).write_bytes(damaged)
            use(folder)
            with pytest.raises(nc.ModelError, match=file.name):
                storage.verify(folder)


def test_each_file_swapped_with_the_nearest_in_size(sound, copy):
    files = sorted(sound.iterdir(), key=lambda file: (file.stat().st_size, file.name))
    for first, second in itertools.pairwise(files):
        if first.read_bytes() != second.read_bytes():
            folder = copy(first.name)
            shutil.copy(first, folder / second.name)
            shutil.copy(second, folder / first.name)
            use(folder)
            with pytest.raises(nc.ModelError, match=f"{first.name}|{second.name}"):
                storage.verify(folder)


@pytest.mark.parametrize("value", [None, -1, 2**70, float("nan"), "x", [], [{"a": 1}], {"a": []}])
def test_each_setting_changed(sound, copy, value):
    folder = copy("model")
    manifest = json.loads((sound / storage.MANIFEST).read_text())
    for part in manifest["parts"].values():
        for name, kept in part["settings"].items():
            part["settings"][name] = value
            (folder / storage.MANIFEST).write_text(json.dumps(manifest))
            use(folder)
            part["settings"][name] = kept


@pytest.mark.parametrize(
    ("manifest", "cause"),
    [
        ('{"format": "noisychannel", "version": 99}', "newer"),
        ('{"name": "a web application"}', "does not describe a noisychannel model"),
        ('{"format": "noisy', "cut short"),
        ("[" * 100_000, "cut short"),
    ],
    ids=["newer", "foreign", "cut", "deep"],
)
def test_the_message_says_what_is_wrong(tmp_path, manifest, cause):
    (tmp_path / storage.MANIFEST).write_text(manifest)
    with pytest.raises(nc.ModelError, match=cause):
        nc.load(tmp_path)


@pytest.mark.parametrize("name", ["../outside", "a" * 300])
def test_a_manifest_names_only_files_of_its_folder(copy, name):
    manifest = copy("model") / storage.MANIFEST
    manifest.write_text(manifest.read_text().replace('"file": "', f'"file": "{name}'))
    with pytest.raises(nc.ModelError, match="malformed"):
        nc.load(manifest.parent)


def test_commands_name_the_file(cli, copy):
    folder = copy("model")
    file = max(folder.glob("*.bin"), key=lambda file: file.stat().st_size)
    file.write_bytes(file.read_bytes()[::-1])
    assert file.name in cli("inspect", "--verify", "-m", folder, status=2).stderr
    file.unlink()
    assert file.name in cli("translate", "-m", folder, "Oui", status=2).stderr


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_save_that_fails_at_any_file_leaves_the_old_model(sound, copy, monkeypatch, failure):
    folder, other = copy("model"), nc.train([("chat", "cat")])
    old = nc.load(folder)  # its files stay mapped throughout

    def fail_second(descriptor):
        if next(files_written):
            raise failure

    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", fail_second)
        while True:  # each try keeps what the last one wrote, and so gets one file further
            files_written = iter(range(2))
            with suppress(failure):
                other.save(folder)
                break
            storage.verify(folder)
            assert nc.load(folder).summary() == old.summary()
    assert nc.load(folder).translate("chat").text == "Cat"
    assert old.translate(SENTENCES[0]) == nc.load(sound).translate(SENTENCES[0])


@pytest.mark.parametrize("name", ["thesis.tex", storage.MANIFEST])
def test_a_folder_that_is_not_a_model_is_not_touched(sound, tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(nc.InputError, match="is not a model"):
        nc.load(sound).save(tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "{}")]


def test_a_place_that_cannot_be_written_is_refused_before_training(cli, tmp_path):
    (tmp_path / "file").touch()
    result = cli("train", tmp_path / "absent", "-o", tmp_path / "file/model", status=2)
    assert "cannot be written" in result.stderr
