import unicodedata
from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitroute.producer.night.names import file_stems


@pytest.mark.parametrize("name", ["north", "서울 센터", "Köln-Süd", "007", "St. Mary", "summary", "index"])
def test_an_ordinary_name_is_kept(name):
    assert file_stems([name]) == [name]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("../../up", "_.._up-"),
        ("/root", "_root-"),
        ("C:\\x", "C__x-"),
        ("..", "depot-"),
        ("NUL", "_NUL-"),
        ("com1.x", "_com1.x-"),
        ("a\0\n\u202eb", "a___b-"),
        ("=1+1", "1+1-"),
        ("가" * 200, "가" * 40 + "-"),
    ],
)
def test_an_unsafe_name_is_changed_and_marked(name, start):
    assert file_stems([name])[0][:-6] == start


def test_a_stem_does_not_depend_on_the_order_of_the_depots():
    names = ["north", "North", "a/b", "a:b", "a_b"]
    assert file_stems(names) == file_stems(names[::-1])[::-1]


def test_a_depot_named_like_anothers_stem_keeps_its_name():
    (taken,) = file_stems(["a/b"])
    assert file_stems(["a/b", taken]) == [f"{taken}-2", taken]


@given(st.lists(st.text("aA./\\ é\u0301e", max_size=3) | st.text(max_size=200)))
def test_stems_are_distinct_plain_file_names_on_every_system(names):
    stems = file_stems(names)
    assert len({unicodedata.normalize("NFC", stem.casefold()) for stem in stems}) == len(names)
    for stem in stems:
        assert PureWindowsPath(stem).parts == (stem,)
        assert not stem.startswith(".")
        assert len(f"{stem}.json.stale".encode()) <= 255
