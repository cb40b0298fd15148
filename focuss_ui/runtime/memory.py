"""The memory that one computation may take. A page estimates its need, and asks here before the work starts."""

import math

from focuss_core.errors import InputError

# It leaves room, within a gigabyte, for the upload itself and for an estimate's error.
BUDGET = 600 * 10**6


def require(size: float, what: str, advice: str) -> None:
    """Refuse work that needs more than `BUDGET` bytes. `what` opens the message, and `advice` ends it."""
    if size > BUDGET:
        raise InputError(
            f"{what} would take about {math.ceil(size / 1e7) * 10:,} MB of memory, and this app allows one "
            f"computation {BUDGET // 10**6:,} MB. {advice}"
        )
