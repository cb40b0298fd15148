"""Forward models of the places where FOCUSS is used, each with the rivals that people use there."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
