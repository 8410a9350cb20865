import pytest

from upms import InputError
from upms.io.text import decode


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_needs_no_guess(encoding, ending, caplog):
    text = "Job,Fräse\nGehäuse,4\n"
    assert decode(text.replace("\n", ending).encode(encoding), "f") == text
    assert not caplog.records


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Job;Fräse\nGröße;4\n", "cp1252"),
        ("Заказ;Токарный станок;Фрезерный станок\nКорпус насоса;4;5\nКрышка;3;2\n", "cp1251"),
    ],
)
def test_a_guessed_code_page_is_announced(text, encoding, caplog):
    assert decode(text.encode(encoding), "orders.csv") == text
    assert f"orders.csv is not UTF-8 and was read as {encoding}" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\x03\x04", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"),
        ("Job".encode("utf-16")[:-1], "cut off"),
    ],
)
def test_refuses(content, words):
    with pytest.raises(InputError, match=words):
        decode(content, "f")
