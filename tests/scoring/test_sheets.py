"""Test truth and answers that a spreadsheet has touched."""

import pytest
from helpers import command, rows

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


HEAD = "query,song,query_start,query_end\n"


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ('0.5,"1,200"', "line 2 has 1,200, and other numbers have a point"),
        ('0,"1,200"', "line 2 has 1,200, which may be 1200 or 1.2"),
        ("0,1.200", "line 2 has 1.200, which may be 1200 or 1.2"),
        ('0,"1,200,000"', "must be a number, not 1,200,000"),
    ],
)
def test_a_sign_for_thousands_is_never_taken_for_a_decimal_one(tmp_path, times, message):
    with pytest.raises(TimechromaError, match=message):
        read_rows(sheet(tmp_path, f"{HEAD}q,a,{times}\n"))


@pytest.mark.parametrize("times", ['"0,5","1,200"', "0.000,1.200", "0,1.2"])
def test_other_numbers_show_that_a_sign_is_decimal(tmp_path, times):
    assert read_rows(sheet(tmp_path, f"{HEAD}q,a,{times}\n"))["query_end"][0] == 1.2


@pytest.mark.parametrize(
    "line", ["Total,,0,7200", "TOTAL:,2,,", "r Total,,0,3600", "Average,,0,3600", "Yhteensä,,,7200"]
)
def test_a_line_that_sums_up_the_others_is_refused(tmp_path, line):
    with pytest.raises(TimechromaError, match=f"line 4: {line.split(',')[0]} seems to sum up"):
        read_truth(sheet(tmp_path, f"{HEAD}q,s,0,3600\nr,,0,3600\n{line}\n"))


@pytest.mark.parametrize("line", ["Total,s,0,5", "total.wav,,0,7200", "q3,,0,7200", "talk,,0,99"])
def test_a_query_is_not_taken_for_a_sum(tmp_path, line):
    assert len(read_truth(sheet(tmp_path, f"{HEAD}q,s,0,3600\nr,,0,3600\n{line}\n"))) == 3


def test_a_name_in_two_unicode_forms_is_one_name(tmp_path):
    one, other = "Caf\xe9", "Cafe\u0301"
    text = f"query,song,{other}\n{one},{one},{one}\n{other},{other},{other}\n"
    files = sheet(tmp_path, text, "t.csv"), sheet(tmp_path, f"query,song\n{other},{one}\n")
    scored = rows(command("score", *files, "--by", one, "--format", "jsonl"))
    assert [(row["group"], row["true"], row["f1"]) for row in scored] == [
        ("all", 1, 100),
        (one, 1, 100),
    ]


def test_a_flag_or_an_agreement_that_cannot_be_used_is_refused(tmp_path):
    with pytest.raises(TimechromaError, match="line 3: guess must be true or false, not WAHR"):
        read_rows(sheet(tmp_path, "query,song,guess\nq,s,yes\nq,t,WAHR\n"))
    with pytest.raises(TimechromaError, match="--agreement has no effect"):
        read_truth(sheet(tmp_path, "query,song\nq,s\n"), "single")


def test_names_are_known_by_any_audio_suffix_and_any_kind_of_space(tmp_path):
    assert read_rows(sheet(tmp_path, "query,song\na b,s\na\xa0b,t"))["query"].nunique() == 1
    names = resolve(["my song.m4b", "two.CAF"], ["my\xa0song", "two"])
    assert names == {"my song.m4b": "my\xa0song", "two.CAF": "two"}


def test_a_song_that_the_other_file_lacks_is_reported(tmp_path):
    truth = sheet(tmp_path, "reference_id,query_id\n53963,q\n154412,q\n", "t.csv")
    answers = sheet(tmp_path, "reference_id,query_id\n053963,q\n154412,q\n")
    done = command("score", truth, answers)
    stderr = done.stderr
    assert done.returncode == 1 and "053963 of the answers is 53963 in the truth" in stderr
    assert "answers, such as 053963," in stderr and "truth, such as 53963," in stderr
