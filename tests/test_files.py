import errno
import os

import pytest
from support.files import saved

from upms import InputError
from upms._files import check_output, write_whole


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def pieces():
        yield "new"
        raise OSError(errno.ENOSPC, "No space left")

    path = saved(tmp_path, "old")
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, pieces())
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_links_and_modes_survive(tmp_path):
    target, link = saved(tmp_path, "old"), tmp_path / "link"
    target.chmod(0o600)
    link.symlink_to(target)
    with pytest.raises(InputError, match="is an input"):
        check_output(link, [target])
    write_whole(link, ["new"])
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_check_leaves_nothing_behind(tmp_path):
    check_output(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "words"), [("no/plan.json", "does not exist"), (".", "folder")])
def test_check_refuses(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        check_output(tmp_path / name)
