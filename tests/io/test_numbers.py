import pytest
from hypothesis import given
from hypothesis import strategies as st

from upms import InputError
from upms.io.numbers import Numbers

words = st.integers(0, 10**20).map(str) | st.floats(0, 1e100).map(repr)
spaces = st.sampled_from([" ", "\t", "\n", " \n\n ", "\xa0"])


@given(st.lists(st.tuples(words, spaces)))
def test_agrees_with_python(pairs):
    text = "".join(word + space for word, space in pairs)
    numbers = Numbers(text)
    assert numbers.values.tolist() == [float(word) for word in text.split()]
    widths = [len(line.split()) for line in text.split("\n")]
    assert numbers.line_widths.tolist() == [width for width in widths if width]


def test_lines_are_counted_across_chunks():
    text = "1 22 333 4444 5\n" * 30_000
    assert Numbers(text).line_widths.tolist() == [5] * 30_000
    with pytest.raises(InputError, match="line 30001: 'zwölf'"):
        Numbers(text + "1 zwölf")
