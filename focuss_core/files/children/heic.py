"""Writes the primary image of a phone's HEIC photo, upright, unless it is over the limit.

A line with its mode, width, height and the length of its colour profile comes before the profile and the pixels.
"""

import io
import sys

import pi_heif


def main(max_pixels: int) -> None:
    photo = pi_heif.open_heif(io.BytesIO(sys.stdin.buffer.read()))
    width, height = photo.size
    image = photo.to_pillow() if width * height <= max_pixels else None
    mode, (width, height) = (image or photo).mode, (image or photo).size
    profile = photo.info.get("icc_profile") or b""
    sys.stdout.buffer.write(f"{mode} {width} {height} {len(profile)}\n".encode() + profile)
    if image:
        sys.stdout.buffer.write(image.tobytes())


if __name__ == "__main__":
    main(int(sys.argv[1]))
