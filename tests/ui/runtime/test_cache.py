import numpy as np

from focuss_ui.runtime.cache import cached, digest, size_of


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
