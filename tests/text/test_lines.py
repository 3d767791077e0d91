import bz2
import codecs
import gzip
import io
import lzma
import os
import tarfile
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisychannel_core.errors import InputError
from noisychannel_core.limits import EXPANSION_FREE_BYTES, LINE_BYTES
from noisychannel_core.text.lines import line_batches, read_line_batches, read_lines
from noisychannel_core.text.streams import Stream

LINES = ["L’été, à 5 € le cœur…", "", "« Un café\xa0» ?", "CAFÉ\xa0!", "fin"]
TEXT = "\n".join(LINES) + "\n"


def zipped(content, name="corpus.txt"):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return archive.getvalue()


FORMS = {
    "clean": TEXT.encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 unmarked": TEXT.encode("utf-16-le"),
    "utf-16 big-endian unmarked": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "crlf converted twice": TEXT.replace("\n", "\r\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no final newline": TEXT[:-1].encode(),
    "joined files with marks": b"".join(f"{line}\n".encode("utf-8-sig") for line in LINES),
    "gzip": gzip.compress(TEXT.encode()),
    "gzip in two members": gzip.compress(TEXT.encode()[:3]) + gzip.compress(TEXT.encode()[3:]),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz of utf-16": lzma.compress(TEXT.encode("utf-16")),
    "zip": zipped(TEXT),
}


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "text").write_bytes(content)
        return list(read_lines(tmp_path / "text", encoding))

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(read, form, caplog):
    assert read(FORMS[form]) == LINES
    assert not caplog.messages


@pytest.mark.parametrize("content", [b"", codecs.BOM_UTF8, gzip.compress(b""), bz2.compress(b"")])
def test_an_empty_file_has_no_lines(read, content):
    assert read(content) == []


@pytest.mark.parametrize("ascii_lines", [0, 50_000])
def test_windows_1252_is_read_with_one_warning(read, caplog, ascii_lines):
    lines = ["plain"] * ascii_lines + LINES * 5_000
    assert read("\n".join(lines).encode("cp1252")) == lines
    [warning] = caplog.messages
    assert "Windows-1252" in warning and f"line {ascii_lines + 1})" in warning


@pytest.mark.parametrize(("utf8", "legacy"), [(9, 1), (1, 9)])
def test_a_file_of_both_encodings_is_not_garbled(read, caplog, utf8, legacy):
    content = "déjà\n".encode() * utf8 + "déjà\n".encode("latin-1") * legacy
    assert read(content) == ["déjà"] * 10
    assert len(caplog.messages) == 1


def test_a_stray_byte_does_not_garble_later_utf8(read):
    content = b"caf\xe9\n" + b"plain\n" * 50_000 + "Доброе утро\n".encode()
    assert read(content)[::50_001] == ["café", "Доброе утро"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Доброе утро", "cp1251"), ("Καλημέρα σας", "cp1253"), ("早上 好 朋友", "gb18030")],
)
def test_another_script_needs_its_encoding(read, text, encoding):
    with pytest.raises(InputError, match="--encoding"):
        read(text.encode(encoding))
    assert read(text.encode(encoding), encoding) == [text]


def test_a_wrong_encoding_is_refused_with_the_line(read):
    with pytest.raises(InputError, match="line 3 is not valid utf-8"):
        read("a\nb\né\n".encode("latin-1"), "utf-8")


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "rot13"])
def test_an_unknown_encoding_is_refused(read, encoding):
    with pytest.raises(InputError, match="is not an encoding"):
        read(b"a\n", encoding)


@pytest.mark.parametrize("mark", "\u2028\u2029\x85\v\f\x1c\x1a\r\0")
def test_only_line_ends_end_a_line(read, mark):
    assert read(f"a{mark}b\nc\n".encode()) == [f"a{mark}b", "c"]


@given(
    st.lists(st.text("a é€😀\u2028")),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(1, 9),
)
def test_lines_do_not_depend_on_how_the_bytes_arrive(lines, end, size):
    content = "".join(line + end for line in lines).encode()
    blocks = [content[start : start + size] for start in range(0, len(content), size)]
    batches = line_batches(Stream("text", content[:size], iter(blocks)), None)
    assert [line for batch in batches for line in batch] == lines


@pytest.mark.skipif(os.name == "nt", reason="needs /dev/fd")
def test_a_line_in_a_pipe_does_not_wait_for_the_next():
    reader, writer = os.pipe()
    batches = read_line_batches(f"/dev/fd/{reader}")
    for line in ("a", "é"):
        os.write(writer, f"{line}\n".encode())
        assert next(batches) == [line]
    os.close(writer)
    assert list(batches) == []
    os.close(reader)


def tarred():
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w:gz") as file:
        file.addfile(tarfile.TarInfo("corpus.fr"))
    return archive.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FORMS["gzip"][:-9], "cut short"),
        (FORMS["bzip2"][:-9], "cut short"),
        (FORMS["xz of utf-16"][:-9], "cut short"),
        (FORMS["zip"][:-9], "cut short"),
        (FORMS["utf-16"][:-1], "not valid utf-16"),
        (zipped("<Types/>", "[Content_Types].xml"), "Save it as CSV"),
        (b"%PDF-1.7\n", "PDF"),
        (tarred(), "Unpack it"),
        (bytes(range(256)) * 4, "is not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="absent does not exist"):
        list(read_lines(tmp_path / "absent"))
    with pytest.raises(InputError, match="is a folder"):
        list(read_lines(tmp_path))


def test_the_limit_on_a_line(read):
    longest = "é" * (LINE_BYTES.most // 2)
    assert read(f"a\n{longest}\n".encode()) == ["a", longest]
    with pytest.raises(InputError, match="line 2 is past the limit of 10,000,000 bytes"):
        read(f"a\n{longest}a\n".encode())


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
def test_a_bomb_is_refused_before_its_first_line(tmp_path, pack):
    (tmp_path / "bomb").write_bytes(pack(b"a\n" * (EXPANSION_FREE_BYTES // 2 + 1)))
    with pytest.raises(InputError, match="limit of 200 bytes unpacked"):
        next(read_lines(tmp_path / "bomb"))


def test_a_small_file_may_expand_by_any_factor(read):
    assert read(lzma.compress(b"le chat\n" * 100_000)) == ["le chat"] * 100_000


def test_unsegmented_text_gets_one_warning(read, caplog):
    read("chat\nchien\n我 喜欢 猫\n".encode())
    assert not caplog.messages
    read("我喜欢猫。\nฉันรักแมว\n".encode() * 9_000)
    [warning] = caplog.messages
    assert "Segment" in warning
