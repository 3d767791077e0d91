from noisychannel.cli.console import print_table

MARKUP, ESCAPE = "[bold]a[/red] :smile:", "\x1b]0;title\x07"


def test_a_table_shows_markup_and_escapes_as_text(capsys):
    print_table([MARKUP], [[MARKUP + ESCAPE]], title=MARKUP)
    shown = capsys.readouterr().out
    assert shown.count(MARKUP) == 3 and r"\x1b]0;title\x07" in shown


def test_so_does_an_error(cli):
    assert r"\x1b]0;title\x07" in cli("tokenize", ESCAPE, status=2).stderr
