"""Files as people save them are read alike, and what we write is safe."""

import codecs
import csv
import errno
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench.errors import InputError
from malsbench.files.text import decode, read_bytes
from malsbench.files.writing import csv_text, file_stems, write_file

TEXT = "función,DE\nf1,0.5\n"


@pytest.mark.parametrize(
    "data",
    [TEXT.encode(), codecs.BOM_UTF8 + TEXT.encode(), TEXT.encode("utf-16"), TEXT.encode("cp1252")],
)
def test_the_usual_encodings_give_one_text(data):
    assert decode(data, Path("t.csv"))[0] == TEXT


def test_a_file_past_its_limit_is_refused(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * 2_000_001)
    with pytest.raises(InputError, match="limit"):
        read_bytes(tmp_path / "big", 1_000_000)


@given(st.text('=+-@ab,"', min_size=1), st.floats(allow_nan=False))
def test_csv_keeps_labels_and_every_digit_and_starts_no_formula(label, number):
    ((text, digits),) = csv.reader(io.StringIO(csv_text([(label, number)])))
    assert text[0] not in "=+-@" and text.removeprefix("'") == label and float(digits) == number


@given(st.sets(st.text(max_size=6)))
def test_labels_get_distinct_and_plain_file_names(labels):
    stems = file_stems(labels).values()
    assert len(set(stems)) == len(labels)
    assert all(
        stem and set(stem) <= set("abcdefghijklmnopqrstuvwxyz0123456789.-") for stem in stems
    )


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_file(tmp_path / "kept.txt", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "kept.txt", "new", durable=True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.txt": "old"}
