import numpy as np
import pytest

from focuss_core.papers.dictionaries import images as paper_images


def test_the_papers_entropy_counts_every_coefficient():
    codes = np.tile([0.0, 0.0, 1.0, -1.0], (128, 5))
    assert paper_images.entropy_per_pixel(codes) == pytest.approx(1.5 * 128 / 64)
