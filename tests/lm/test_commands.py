from tests.twins.backoff import read_entries


def test_lm_tokenizes_and_writes_arpa(cli):
    entries = read_entries(cli("lm", "-", "--order", 2, stdin="The cat sat.\nA <unk>!\n").stdout)
    assert {("<s>", "the"), ("sat", "."), ("a", "<unk>")} <= entries.keys()


def test_lm_does_not_overwrite_its_text(cli, tmp_path):
    (text := tmp_path / "text").write_text("a b\n")
    assert "overwrite" in cli("lm", text, "-o", text, status=2).stderr
    assert text.read_text() == "a b\n"
