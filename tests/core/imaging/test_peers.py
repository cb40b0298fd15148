import pytest

from focuss_core.imaging import peers, photos


@pytest.mark.parametrize("share", [1.3, 1.6])
def test_webp_uses_its_bytes_just_above_its_smallest_file(share):
    pixels = photos.sample_photos()["astronaut"][:256, 128:384, 1]
    size = int(share * len(peers.bracket("webp", pixels, 1)[1]))
    assert 0.9 * size <= len(peers.bracket("webp", pixels, size)[0]) <= size
