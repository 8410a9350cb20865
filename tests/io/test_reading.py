import gzip
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.files import EXAMPLES, RABADI, TIMES, VALLADA_RUIZ, read, refusal

import upms
from upms.io import source

JSON = f'{{"format": "upms-problem", "version": 1, "processing": {TIMES}}}'
SAMPLES = [VALLADA_RUIZ, RABADI, JSON, "A,B\n4,7\n5,3\n6,12\n"]


@pytest.mark.parametrize("text", SAMPLES)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_content_tells_the_format(tmp_path, text, pack):
    assert read(tmp_path, pack(text.encode())).processing.tolist() == TIMES


def test_refuses_empty_and_broken_files(tmp_path):
    packed = gzip.compress(RABADI.encode())
    assert "empty" in refusal(tmp_path, " \n")
    assert "cut off" in refusal(tmp_path, packed[:-9])
    assert "damaged" in refusal(tmp_path, packed[:-8] + bytes(8))


def test_unpacking_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES", 2**20)
    assert "limit of 1 MiB" in refusal(tmp_path, gzip.compress(b" " * 2**22))


def test_refuses_what_is_not_a_file(tmp_path):
    for path, words in [(tmp_path, "folder"), (tmp_path / "no", "cannot be read"), (3, "path")]:
        with pytest.raises(upms.InputError, match=words):
            upms.read(path)


@given(
    st.sampled_from([*SAMPLES, (EXAMPLES / "shop.json").read_text()]),
    st.floats(0, 1),
    st.integers(0, 30),
    st.text('019 \n\t,;."-e[]{}:Mé', max_size=6),
)
def test_damage_gives_a_problem_or_an_input_error(tmp_path_factory, text, share, length, patch):
    at = int(share * len(text))
    with suppress(upms.InputError):
        problem = read(tmp_path_factory.getbasetemp(), text[:at] + patch + text[at + length :])
        assert problem.n_machines >= 1


def test_import_loads_nothing_heavy():
    code = "import sys, upms; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"typer", "rich", "charset_normalizer", "scipy", "pandas"} & set(loaded)
