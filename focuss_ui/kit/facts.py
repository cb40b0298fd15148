"""Sentences that carry the facts they were made from, so that a test can hold both against the charts."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

P = ParamSpec("P")


class Sentence(str):
    """Text, with the name of the function that worded it and the arguments that it was given."""

    kind: str
    facts: dict[str, Any]


def sentence(wording: Callable[P, str]) -> Callable[P, Sentence]:
    """Mark a function that turns facts into text. It takes them by keyword, and computes nothing new."""

    @wraps(wording)
    def worded(*args: P.args, **facts: P.kwargs) -> Sentence:
        result = Sentence(wording(*args, **facts))
        result.kind, result.facts = f"{wording.__module__}.{wording.__name__}", facts
        return result

    return worded
