import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from focuss_ui.runtime.cache import cached, digest, size_of
from focuss_ui.runtime.worker import pack, unpack


@cached
def total(pixels):
    return [int(pixels.sum())]


def test_two_large_images_that_differ_in_one_pixel_get_two_results():
    first = np.zeros((800, 800), np.uint8)
    second = first.copy()
    second[411, 7] = 1
    assert (total(first), total(second)) == ([0], [1])
    assert total(first.copy()) is total(first)


def test_a_digest_tells_shapes_dtypes_and_layouts_apart():
    a = np.arange(6)
    arrays = [a, a.reshape(2, 3), a.reshape(3, 2), a.reshape(3, 2).T, a.view(float), a[::2]]
    assert len({digest(array) for array in arrays}) == len(arrays)


def test_a_view_is_charged_for_the_array_that_it_keeps_alive():
    big = np.zeros(10**6)
    assert big.nbytes < size_of({"views": [big[:1], big[1:2]]}) < 1.01 * big.nbytes


def test_pages_that_ask_at_once_share_one_computation():
    calls = []

    @cached
    def slow(name):
        calls.append(name)
        time.sleep(0.05)
        return [name]

    with ThreadPoolExecutor(8) as threads:
        results = list(threads.map(slow, ["at once"] * 8))
    assert calls == ["at once"]
    assert all(result is results[0] for result in results)


def test_a_key_is_the_same_in_a_worker():
    frozen = np.arange(6.0)
    frozen.flags.writeable = False
    arguments = frozen, np.ones((2, 3), order="F"), "text"
    assert digest(unpack(pack(arguments))) == digest(arguments)
