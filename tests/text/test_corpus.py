import csv
import gzip
import io
import logging
import os
import zipfile
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisychannel_core.errors import InputError
from noisychannel_core.text.corpus import CorpusFormat, read_pairs

PAIRS = [
    ("Oui, c'est l'été ; enfin !", "Yes, it's summer; at last!"),
    ('"Non", dit-il.', '"No," he said.'),
    ("Chat & <chien>", "Cat & <dog>"),
]
FRENCH, ENGLISH = ("".join(f"{pair[side]}\n" for pair in PAIRS) for side in (0, 1))


def joined(template):
    return "".join(template.format(n=n, fr=fr, en=en) + "\n" for n, (fr, en) in enumerate(PAIRS))


def spreadsheet(rows, delimiter=",", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    return text.getvalue()


def tmx(body=None, prologue='<!DOCTYPE tmx SYSTEM "tmx14.dtd">', encoding="UTF-8"):
    body = body or "\n".join(
        f'<tu><tuv xml:lang="EN-US"><seg>{escape(en)}</seg></tuv><note>no</note>'
        f'<tuv xml:lang="de"><seg>nein</seg></tuv>'
        f'<tuv xml:lang="fr-CA"><seg>{escape(fr)}</seg></tuv></tu>'
        for fr, en in PAIRS
    )
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    return f"{declaration}{prologue}<tmx><header/><body>{body}</body></tmx>".encode(encoding)


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


OPUS = zipped(
    {
        "README": "About",
        "LICENSE": "Terms",
        "Books.en-fr.en": ENGLISH,
        "Books.en-fr.fr": FRENCH,
        "Books.en-fr.xml": "<cesAlign/>",
        "__MACOSX/._Books.en-fr.fr": "",
    }
)
REVERSED = [pair[::-1] for pair in PAIRS]
FORMS = {
    "bars.txt": joined("{fr} ||| {en}"),
    "tight bars.txt": joined("{fr}|||{en}"),
    "bars between tabs.txt": joined("{fr}\t|||\t{en}"),
    "tabs.tsv": joined("{fr}\t{en}"),
    "trailing tab.tsv": joined("{fr}\t{en}\t"),
    "all quoted.tsv": spreadsheet(PAIRS, "\t", csv.QUOTE_ALL),
    "header.tsv": "en\tfr\n" + joined("{en}\t{fr}"),
    "unicode text.txt": spreadsheet([("French", "English"), *PAIRS], "\t").encode("utf-16"),
    "no header.csv": spreadsheet(PAIRS),
    "unnamed": spreadsheet(PAIRS),
    "semicolons.csv": spreadsheet([("Anglais", "Français"), *REVERSED], ";").encode("cp1252"),
    "title.csv": spreadsheet([("My phrases", ""), ("", ""), ("source", "target"), *PAIRS]),
    "title alone.csv": spreadsheet([("My phrases",), (), *PAIRS]),
    "title of two cells.csv": spreadsheet([("Exported", "May"), ("fr_FR", "en_GB"), *PAIRS]),
    "separator line.csv": "sep=;\n" + spreadsheet([("Phrase", "Traduction"), *PAIRS], ";"),
    "more columns.csv": spreadsheet(
        [("#", "English (US)", "Who", "French text"), *[(1, en, "me", fr) for fr, en in PAIRS]]
    ),
    "packed.csv.gz": gzip.compress(spreadsheet([("fr", "en"), *PAIRS]).encode("utf-8-sig")),
    "memory.tmx": tmx(),
    "utf-16.tmx": tmx(encoding="UTF-16"),
    "saved again as utf-16.tmx": tmx().decode().encode("utf-16"),
    "latin.tmx": tmx(encoding="ISO-8859-1"),
    "memory.tmx.gz": gzip.compress(tmx()),
    "opus.zip": OPUS,
    "memory.zip": zipped({"en-fr.tmx": tmx(), "README.txt": "About"}),
}


@pytest.fixture
def write(tmp_path):
    def write(content, name="corpus"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def read(write):
    def read(content, name="corpus", **options):
        return list(read_pairs(write(content, name), None, CorpusFormat(**options)))

    return read


@pytest.fixture
def pipe():
    """Makes a path such as a shell's `<(command)` gives."""
    if os.name == "nt":
        pytest.skip("needs /dev/fd")
    readers = []

    def pipe(content):
        reader, writer = os.pipe()
        os.write(writer, content.encode() if isinstance(content, str) else content)
        os.close(writer)
        readers.append(reader)
        return f"/dev/fd/{reader}"

    yield pipe
    for reader in readers:
        os.close(reader)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_pairs(read, name, caplog):
    assert read(FORMS[name], name) == PAIRS
    assert all("Windows-1252" in warning for warning in caplog.messages)


@pytest.mark.parametrize("name", ["bars.txt", "packed.csv.gz", "memory.tmx", "opus.zip"])
def test_a_pipe_works_too(pipe, name):
    assert list(read_pairs(pipe(FORMS[name]))) == PAIRS


def test_two_files_or_pipes_are_read_as_they_are(write, pipe):
    source, target = "a ||| b\n\nc\td\n", "x\ny\n\n"
    expected = [("a ||| b", "x"), ("", "y"), ("c\td", "")]
    assert list(read_pairs(write(source, "f"), write(target, "e"))) == expected
    assert list(read_pairs(pipe(source), pipe(target))) == expected


def test_unequal_files_are_refused_before_the_first_pair(write):
    with pytest.raises(InputError, match=r"f has 900 lines and .*e has 901"):
        next(read_pairs(write("a\n" * 900, "f"), write("b\n" * 901, "e")))


def test_unequal_pipes_are_refused_with_both_counts(pipe):
    with pytest.raises(InputError, match=r"has 5 lines and .* has 2"):
        list(read_pairs(pipe("a\n" * 5), pipe("b\n" * 2)))


def test_one_side_alone_is_not_taken_for_csv(read):
    with pytest.raises(InputError, match="give the other side"):
        read("Oui, merci.\nNon, merci.\nBonjour, Marie.\n")


def test_every_line_gives_a_pair(read, caplog):
    text = "a ||| b\n\n ||| c\nd |||\nno bars\ne ||| f ||| g\nh|||i ||| j\n"
    empty = ("", "")
    assert read(text) == [("a", "b"), empty, ("", "c"), ("d", ""), empty, empty, ("h|||i", "j")]
    [warning] = caplog.messages
    assert "2 of the lines" in warning and "line 5" in warning


def test_bars_are_text_between_tabs(read):
    assert read("a ||| b\tc\nd\te\n") == [("a ||| b", "c"), ("d", "e")]


def test_tatoeba(read, caplog):
    credited = joined("{en}\t{fr}\tCC-BY 2.0 (France) Attribution: tatoeba.org #{n}")
    assert read(credited, columns=(2, 1)) == PAIRS
    assert not caplog.messages
    assert read(credited) == REVERSED
    assert "--columns" in caplog.text
    assert read(joined("{n}\t{fr}\t1{n}\t{en}")) == PAIRS


def test_columns_by_name(read):
    text = spreadsheet([("Theirs", "Ours"), *REVERSED])
    assert read(text, "a.csv", columns=("ours", "Theirs")) == PAIRS


@pytest.mark.parametrize("columns", [(1, 3), (0, 1), ("a", "b"), (1, 1), (1,), "12"])
def test_wrong_columns_are_refused(read, columns):
    with pytest.raises(InputError, match="column"):
        read(FORMS["tabs.tsv"], columns=columns)


@pytest.mark.parametrize("first", [("français", "French"), ("En français", "In French")])
def test_a_first_pair_about_languages_is_no_header(read, first):
    assert read(spreadsheet([first, *PAIRS]), "a.csv") == [first, *PAIRS]


def test_a_skipped_header_is_noted(read, caplog):
    caplog.set_level(logging.INFO, "noisychannel")
    read(FORMS["title.csv"], "title.csv")
    assert "line 3 is a header" in caplog.text


def test_a_cell_may_span_lines_but_must_end(read):
    assert read('a,b\n"c\nd",e\n', "a.csv") == [("a", "b"), ("c d", "e")]
    with pytest.raises(InputError, match="line 2 is not valid CSV"):
        read('a,b\n"c,d\ne,f\n', "a.csv")


CELLS = st.text("ab ,;\"'é|", min_size=1).map(lambda text: f"x{text}x")


@given(st.lists(st.tuples(CELLS, CELLS), min_size=1), st.sampled_from(",;"))
def test_what_a_spreadsheet_writes_is_read_back(tmp_path_factory, pairs, delimiter):
    path = tmp_path_factory.mktemp("csv") / "a.csv"
    path.write_bytes(spreadsheet([("fr", "en"), *pairs], delimiter).encode())
    assert list(read_pairs(path)) == pairs


@pytest.mark.parametrize("name", ["memory.tmx", "opus.zip"])
def test_sides_are_picked_by_language(read, name):
    assert read(FORMS[name], source_lang="eng", target_lang="fr") == REVERSED
    with pytest.raises(InputError, match="--source-lang"):
        read(FORMS[name], source_lang="hu")


def test_tmx_formatting_is_not_text(read):
    body = (
        '<tu><tuv lang="fr"><seg><bpt i="1">&lt;b&gt;</bpt>un\n  <hi>mot</hi><ept i="1">x</ept>'
        '</seg></tuv></tu><tu><tuv lang="en"><seg>alone</seg></tuv></tu>'
    )
    assert read(tmx(body)) == [("un mot", ""), ("", "alone")]


@pytest.mark.parametrize(
    "prologue",
    [
        '<!DOCTYPE tmx [<!ENTITY x SYSTEM "{other}">]>',
        '<!DOCTYPE tmx [<!ENTITY % p SYSTEM "{other}"> %p;]>',
        '<!DOCTYPE tmx SYSTEM "{other}">',
        '<!DOCTYPE tmx [<!ENTITY y "ha"><!ENTITY x "&y;&y;&y;&y;">]>',
    ],
)
def test_tmx_opens_no_file_and_expands_no_entity(read, write, prologue):
    other = write('<!ENTITY x "from the other file">', "other.dtd")
    body = '<tu><tuv lang="fr"><seg>&x;</seg></tuv></tu>'
    with pytest.raises(InputError, match="XML entity"):
        read(tmx(body, prologue.format(other=other.as_uri())))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(tmx()[:-9], "line 3 is not valid XML"), (b"<?xml version='1.0'?><html/>", "not TMX")],
    ids=["cut", "foreign"],
)
def test_other_xml_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_an_unsegmented_side_gets_one_warning(read, caplog):
    read("我喜欢猫。\tI like cats.\n" * 500)
    [warning] = caplog.messages
    assert "source side" in warning
