"""What the reader cannot settle alone, and the options that would settle it."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from upms.errors import InputError


@dataclass(frozen=True)
class Answer:
    """With a `trial`, the user supplies the value; reading goes on with the trial meanwhile."""

    meaning: str
    option: str
    value: str
    trial: Any = None

    @property
    def words(self) -> list[str]:
        return [spelt(self.option), self.value]

    def __str__(self) -> str:
        return as_typed(self.words)


@dataclass(frozen=True)
class Question:
    """The likeliest answer comes first. Without answers, only the file can be mended."""

    place: str
    cause: str
    answers: tuple[Answer, ...] = ()

    def __str__(self) -> str:
        remedies = ", or ".join(f"{answer} {answer.meaning}".strip() for answer in self.answers)
        return f"{self.place}: {self.cause}" + (f"; add {remedies}" if remedies else "")


class OpenQuestions(InputError):
    """A line for each question."""

    def __init__(self, message: str, questions: Sequence[Question] = ()) -> None:
        super().__init__(message)
        self.questions = list(questions)


def ask(*questions: Question) -> NoReturn:
    raise OpenQuestions("\n".join(map(str, questions)), questions)


def likeliest_words(questions: Sequence[Question]) -> list[str]:
    """The options that give each question its likeliest answer."""
    answers = dict.fromkeys(tuple(x.answers[0].words) for x in questions if x.answers)
    return [word for words in answers for word in words]


def spelt(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def as_typed(words: Sequence[str]) -> str:
    """For a shell. Double quotes where they are safe, as Windows knows no others."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w./:@+-]+", word):
            return word
        return shlex.quote(word) if re.search(r'["$`!]|\\(\\|$)', word) else f'"{word}"'

    return " ".join(map(quoted, words))
