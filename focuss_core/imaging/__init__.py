"""An image codec on learned dictionaries, and the means to measure it against others."""

from .codec.encoder import compress
from .codec.format.decoder import decompress

__all__ = ["compress", "decompress"]
