import json

import numpy as np
import pytest

import noisychannel as nc
from noisychannel import tuning
from noisychannel.cli import commands

PAIRS = [("La maison", "The house"), ("La fleur", "The flower"), ("Une maison", "A house")]


@pytest.fixture(scope="module")
def dev(samples):
    return samples("dev")[:40]


@pytest.fixture(scope="module")
def weak(samples):
    return nc.train(samples("train")[::8])


@pytest.fixture(scope="module")
def tuned(weak, dev):
    return weak.tune(dev, beam=10, threads=1)


def write_pairs(path, pairs):
    path.write_text("".join(f"{f} ||| {e}\n" for f, e in pairs), encoding="utf-8")
    return path


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_tuning_gives_a_better_model_and_leaves_the_old_one(weak, tuned, dev):
    assert tuned.evaluate(dev, beam=10).bleu > weak.evaluate(dev, beam=10).bleu
    assert (weak.summary()["tuned"], tuned.summary()["tuned"]) == (False, True)
    assert tuned.weights["lm"] == 1.0
    assert all(weight >= 0 for name, weight in tuned.weights.items() if name != "words")


def test_the_probabilities_stay_unweighted_and_untuned_is_their_product(weak, tuned):
    result = tuned.translate("Je ne sais pas.")
    weighted = sum(tuned.weights[name] * value for name, value in result.features.items())
    assert result.score == pytest.approx(weighted)
    plain = weak.score("Je ne sais pas.", result.text)
    assert result.log_p_e == pytest.approx(plain.log_p_e)
    assert tuned.score("Je ne sais pas.", result.text).log_p_f_given_e == plain.log_p_f_given_e
    assert tuned.untuned().translate("Je ne sais pas.") == weak.translate("Je ne sais pas.")


def test_the_command_stores_the_same_bytes_on_other_threads(cli, tmp_path, weak, tuned, dev):
    pairs, folder = write_pairs(tmp_path / "dev", dev), tmp_path / "model"
    weak.save(folder)
    tuned.save(tmp_path / "expected")
    result = cli("tune", pairs, "-m", folder, "--beam", 10, "--threads", 3, "--format", "json")
    assert contents(folder) == contents(tmp_path / "expected")
    assert "dev set is small" in result.stderr
    assert json.loads(result.stdout) == {
        "bleu_before": weak.evaluate(dev, beam=10).bleu,
        "bleu_after": tuned.evaluate(dev, beam=10).bleu,
        "weights": tuned.weights,
    }
    line = cli("translate", "-m", folder, "--untuned", "--format", "json", "Il pleut.").stdout
    assert json.loads(line)["score"] == weak.translate("Il pleut.").score


def test_worse_weights_are_never_kept(weak, dev, monkeypatch):
    """Not even when the n-best search makes them look perfect."""
    wordy = weak._with_weights(weak.weights | {"words": 20.0})
    monkeypatch.setattr(tuning, "_rounds", lambda *_: iter([(wordy, [e for _, e in dev])]))
    assert weak.tune(dev) is weak


def test_an_interrupted_tune_leaves_the_model_as_it_was(weak, dev, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    weak.save(tmp_path / "model")
    before = contents(tmp_path / "model")
    monkeypatch.setattr(tuning, "optimise", interrupt)
    monkeypatch.setattr("noisychannel.cli.options.report_on_stderr", lambda quiet: None)
    arguments = ["tune", write_pairs(tmp_path / "dev", dev), "-m", tmp_path / "model"]
    with pytest.raises(SystemExit):
        commands.main([str(argument) for argument in arguments])
    assert contents(tmp_path / "model") == before


def test_odd_lines_in_a_dev_set(weak):
    odd = [("", ""), ("Oui.", ""), ("", "No."), ("Il pleut. Zorglub dort.", "Zorglub sleeps.")]
    assert np.isfinite(list(weak.tune(odd).weights.values())).all()


def test_train_with_a_dev_set_is_train_and_then_tune(samples, dev, tmp_path):
    corpus, files = samples("train")[::40], (tmp_path / "dev.fr", tmp_path / "dev.en")
    for file, side in zip(files, zip(*dev[:15], strict=True), strict=True):
        file.write_text("\n".join(side), encoding="utf-8")
    model = nc.train(corpus, dev=files)
    assert model.summary()["tuned"]
    assert model.weights == nc.train(corpus).tune(dev[:15]).weights


@pytest.mark.parametrize("bad", [[], [("", " ")], ["La maison"], [("mot " * 1001, "word")]])
def test_a_bad_dev_set_is_refused_before_training(bad):
    corpus = iter(PAIRS)
    with pytest.raises(nc.InputError):
        nc.train(corpus, dev=bad)
    assert list(corpus) == PAIRS


def test_mistakes_get_one_message(cli, tmp_path):
    one, two, empty, folder = (tmp_path / name for name in ("one", "two", "empty", "model"))
    one.write_text("a\n")
    two.write_text("a\nb\n")
    empty.touch()
    nc.train(PAIRS).save(folder)
    before = contents(folder)
    for arguments, cause in [
        (["tune", one, two, "-m", folder], "1 lines"),
        (["tune", empty, empty, "-m", folder], "empty"),
        (["tune", one, one, "-m", folder, "--beam", 0], "beam is 0"),
        (["tune", one, one, "-m", folder, "--seed", -1], "seed is -1"),
        (["tune", one, one, "-m", folder, "-o", tmp_path], "not a model"),
        (["tune", one, one], "-m"),
        (["train", one, one, "-o", folder, "--dev", one, two], "1 lines"),
        (["evaluate", one, two, "-m", folder], "1 lines"),
        (["score", one, one, "-m", folder, "-o", one], "input"),
    ]:
        [message] = cli(*arguments, status=2).stderr.splitlines()
        assert cause in message
    assert contents(folder) == before


def test_the_phrase_channel_is_tuned_evaluated_and_scored(samples, dev):
    model = nc.train(samples("train")[::8], channel="phrase")
    tuned = model.tune(dev)
    found = tuned.evaluate(dev)
    assert found.bleu > model.evaluate(dev).bleu
    assert found.unreachable > 0
    translation = tuned.translate("Je ne sais pas, Zorglub.")
    score = tuned.score("Je ne sais pas, Zorglub.", translation.text)
    assert score.score == pytest.approx(translation.score)
    assert score.log_p_f_given_e == pytest.approx(translation.log_p_f_given_e)
    assert score.log_p_neighbourhood is None
    assert tuned.untuned().weights == model.weights
