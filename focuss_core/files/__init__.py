"""Users' tables and images, as arrays."""

from .contents import Table
from .images import read_image
from .tables import read_table

__all__ = ["Table", "read_image", "read_table"]
