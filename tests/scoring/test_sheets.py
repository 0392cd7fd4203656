"""Test truth and answers that a spreadsheet has touched."""

import pytest
from helpers import command

from timechroma import TimechromaError
from timechroma.scoring.sheets import read_rows, read_truth, resolve


def sheet(tmp_path, text, name="a.csv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_a_title_above_the_header_and_a_header_that_comes_again(tmp_path):
    text = "Answers, by us\n\nQuery;Song;Score\nq;a;0,5\n\ufeffQuery;Song;Score\nq;b;1\n"
    assert read_rows(sheet(tmp_path, text)).to_numpy().tolist() == [["q", "a", 0.5], ["q", "b", 1]]


def test_the_agreement_is_read_in_any_case(tmp_path):
    text = "Query,Reference,X Tag\nq,s,Unanimity\nq,t,SINGLE\n"
    assert list(read_truth(sheet(tmp_path, text))["song"]) == ["s", ""]
    with pytest.raises(TimechromaError, match=r"x_tag must be .* not singel"):
        read_truth(sheet(tmp_path, text.replace("SINGLE", "singel")))


def test_a_comma_for_thousands_is_never_a_decimal_sign_in_silence(tmp_path, caplog):
    head = "query,song,query_start,query_end\n"
    with pytest.raises(TimechromaError, match="line 2 has 1,200, and other numbers have a point"):
        read_rows(sheet(tmp_path, head + 'q,a,0.5,"1,200"\n'))
    read_rows(sheet(tmp_path, head + 'q,a,"0,5","1,200"\n'))
    assert not caplog.text
    read_rows(sheet(tmp_path, head + 'q,a,0,"1,200"\n'))
    assert "line 2 has 1,200, whose comma is read as a decimal sign" in caplog.text


def test_names_are_known_by_any_audio_suffix_and_any_kind_of_space(tmp_path):
    assert read_rows(sheet(tmp_path, "query,song\na b,s\na\xa0b,t"))["query"].nunique() == 1
    names = resolve(["my song.m4b", "two.CAF"], ["my\xa0song", "two"])
    assert names == {"my song.m4b": "my\xa0song", "two.CAF": "two"}


def test_a_song_that_the_other_file_lacks_is_reported(tmp_path):
    truth = sheet(tmp_path, "reference_id,query_id\n53963,q\n154412,q\n", "t.csv")
    answers = sheet(tmp_path, "reference_id,query_id\n053963,q\n154412,q\n")
    stderr = command("score", truth, answers).stderr
    assert "answers, such as 053963," in stderr and "truth, such as 53963," in stderr
