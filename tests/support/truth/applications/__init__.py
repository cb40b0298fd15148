"""The checkers of each demonstration, under one name."""

from .brain import *  # noqa: F403
