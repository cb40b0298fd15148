"""Users' tables and images, as arrays."""

from .images import read_image
from .tables import Table, read_table

__all__ = ["Table", "read_image", "read_table"]
