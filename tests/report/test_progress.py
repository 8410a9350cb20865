import io

from upms.report.progress import ProgressLine


class Terminal(io.StringIO):
    def isatty(self):
        return True


def follow(stream):
    line = ProgressLine(stream)
    line.show(1.0, 200, 150)
    line.show(1.01, 199, 150)
    line.show(2.0, 100_001, 100_000)
    line.clear()
    return stream.getvalue()


def test_is_redrawn_at_intervals_and_then_wiped():
    first, second, wipe = filter(None, follow(Terminal()).split("\r"))
    assert first.startswith("1.0 s  value 200, bound 150, gap 25.00%")
    assert "gap <0.01%" in second
    assert wipe == " " * len(second)


def test_is_silent_off_a_terminal():
    assert follow(io.StringIO()) == ""
