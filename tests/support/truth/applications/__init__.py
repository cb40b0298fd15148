"""The checkers of each demonstration, under one name."""

from .antennas import *  # noqa: F403
from .brain import *  # noqa: F403
from .scan import *  # noqa: F403
