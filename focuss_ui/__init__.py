"""The app: its command, its lessons, the kit that they are written with, and what runs behind them."""

from focuss_core.forwarding import Forwarder

from .moved import MOVED

Forwarder(MOVED).install()
