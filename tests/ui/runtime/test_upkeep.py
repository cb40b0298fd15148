import gc
import weakref

from focuss_ui.runtime import upkeep


class Visitor:
    pass


def test_a_visitor_who_was_there_at_the_freeze_is_freed_by_the_next():
    visitor = Visitor()
    visitor.itself, alive = visitor, weakref.ref(visitor)
    gc.freeze()
    try:
        del visitor
        upkeep.release_memory()
        assert alive() is not None
        upkeep.freeze_survivors()
        assert alive() is None
    finally:
        gc.unfreeze()
