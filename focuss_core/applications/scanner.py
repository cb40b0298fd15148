"""A scanner that measures only some of a picture's Fourier coefficients, as in MRI (Lustig, Donoho & Pauly 2007).

The picture is real, from 0 for black to 1 for white. The unknown x holds its wavelet coefficients.
"""

import math
from dataclasses import dataclass

import numpy as np
import pywt
from PIL import Image, ImageOps
from scipy import fft
from scipy.sparse.linalg import LinearOperator

from ..arrays import ArrayLike, Matrix, Seed, Vector
from ..display import Result
from ..errors import InputError
from ..imaging.patches import as_pixels, to_grey
from ..imaging.photos import sample_photos
from ..linear.operators import stack
from ..validation import as_choice, as_generator, as_number

SIDE, LEVELS = 128, 4
_BLOCK = 2**LEVELS
# At this many cycles a pixel, a frequency is half as likely to be drawn as at the centre.
_HALF_DENSITY = 0.1
# Shepp and Logan's ellipses, with Toft's contrast: brightness, two half-axes, the centre, and the tilt in degrees.
_ELLIPSES = (
    (1.0, 0.69, 0.92, 0, 0, 0),
    (-0.8, 0.6624, 0.874, 0, -0.0184, 0),
    (-0.2, 0.11, 0.31, 0.22, 0, -18),
    (-0.2, 0.16, 0.41, -0.22, 0, 18),
    (0.1, 0.21, 0.25, 0, 0.35, 0),
    (0.1, 0.046, 0.046, 0, 0.1, 0),
    (0.1, 0.046, 0.046, 0, -0.1, 0),
    (0.1, 0.046, 0.023, -0.08, -0.605, 0),
    (0.1, 0.023, 0.023, 0, -0.606, 0),
    (0.1, 0.023, 0.046, 0.06, -0.605, 0),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Scan(Result):
    truth: Matrix
    wavelet: str
    sampled: Matrix
    """True at each frequency that was measured, in the FFT's order."""
    b: Vector
    """The real parts of the samples, and then their imaginary parts."""
    noise_std: float

    @property
    def A(self) -> LinearOperator:
        return LinearOperator(
            (len(self.b), self.truth.size),
            matvec=lambda x: _measure(self.picture(x), self.sampled),
            rmatvec=lambda y: self.coefficients(fft.ifft2(self._spectrum(y), norm="ortho").real),
            dtype=float,
        )

    @property
    def equations(self) -> int:
        """The rank of A. A real picture's samples at opposite frequencies say the same."""
        return int(np.count_nonzero(self.sampled | _opposite(self.sampled)))

    def coefficients(self, picture: Matrix) -> Vector:
        """Return a picture's x."""
        x = picture.copy()
        for level in range(LEVELS):
            corner = x[: len(x) >> level, : x.shape[1] >> level]
            coarse, details = pywt.dwt2(corner, self.wavelet, "periodization")
            for quarter, values in zip(_quarters(corner), (coarse, *details), strict=True):
                quarter[:] = values
        return x.ravel()

    def picture(self, x: Vector) -> Matrix:
        """Return the picture that has these coefficients."""
        picture: Matrix = np.array(x, float).reshape(self.truth.shape)
        for level in reversed(range(LEVELS)):
            corner = picture[: len(picture) >> level, : picture.shape[1] >> level]
            coarse, *details = _quarters(corner)
            corner[:] = pywt.idwt2((coarse, details), self.wavelet, "periodization")
        return picture

    def zero_filled(self) -> Matrix:
        """Return the picture of least energy that fits the samples: every unknown frequency is zero."""
        copies = self.sampled.astype(float) + _opposite(self.sampled)
        return fft.ifft2(2 * self._spectrum(self.b) / np.maximum(copies, 1), norm="ortho").real

    def lam(self, p: float) -> float:
        """Return a λ that suits the noise, for p from 0 to 1 and `normalize=False`."""
        return 2 * 4**-p * self.noise_std ** (2 - p)

    def psnr(self, picture: Matrix) -> float:
        """Return the peak signal-to-noise ratio in dB, with the picture kept between black and white."""
        error = float(np.mean((picture.clip(0, 1) - self.truth) ** 2))
        return -10 * math.log10(error) if error else math.inf

    def _spectrum(self, y: Vector) -> Matrix:
        spectrum, (real, imaginary) = np.zeros(self.sampled.shape, complex), y.reshape(2, -1)
        spectrum[self.sampled] = real + 1j * imaginary
        return spectrum


def fourier_scan(
    subject: str | ArrayLike = "phantom", share: float = 0.15, *, noise_std: float = 0.0, seed: Seed = 0
) -> Scan:
    """Measure this share of a picture's frequencies, drawn at random and more densely near zero.

    `subject` is "phantom", the name of a sample photo, or pixels, which are made grey and trimmed to multiples
    of 16. The phantom gets Haar's wavelets, and a photo Daubechies's db4. Each entry of b has this noise.

    >>> import focuss_core as fc
    >>> scans = [fc.applications.fourier_scan("phantom", share) for share in (0.1, 0.5)]
    >>> few, more = (scan.psnr(scan.zero_filled()) for scan in scans)
    >>> scans[0].A.shape, few < more
    ((3276, 16384), True)
    """
    share = as_number("share", share, above=0, at_most=1)
    noise_std, rng = as_number("noise_std", noise_std, at_least=0), as_generator(seed)
    is_phantom = isinstance(subject, str) and subject == "phantom"
    truth = _phantom() if is_phantom else _photo(subject)
    radii = np.hypot(*np.ix_(*map(fft.fftfreq, truth.shape)))
    # The earliest of these waiting times are a draw without replacement, and a larger share only adds to it.
    waits = rng.exponential(1 + (radii / _HALF_DENSITY) ** 2) * (radii > 0)
    sampled = np.zeros(truth.shape, bool)
    sampled.flat[waits.argsort(axis=None)[: max(round(share * truth.size), 1)]] = True
    b = _measure(truth, sampled)
    b += rng.normal(0, noise_std, len(b))
    return Scan(
        truth=truth, wavelet="haar" if is_phantom else "db4", sampled=sampled, b=b, noise_std=noise_std
    )


def _measure(picture: Matrix, sampled: Matrix) -> Vector:
    return stack(fft.fft2(picture, norm="ortho")[sampled])


def _opposite(spectrum: Matrix) -> Matrix:
    return np.roll(spectrum[::-1, ::-1], 1, axis=(0, 1))


def _quarters(plane: Matrix) -> list[Matrix]:
    rows, columns = len(plane) // 2, plane.shape[1] // 2
    return [plane[:rows, :columns], plane[rows:, :columns], plane[:rows, columns:], plane[rows:, columns:]]


def _phantom() -> Matrix:
    axis = np.linspace(-1, 1, SIDE)
    places, picture = axis - 1j * axis[:, None], np.zeros((SIDE, SIDE))
    for brightness, across, up, x, y, tilt in _ELLIPSES:
        turned = (places - complex(x, y)) * np.exp(-1j * math.radians(tilt))
        picture += brightness * (np.hypot(turned.real / across, turned.imag / up) <= 1)
    return picture.round(10) + 0.0


def _photo(subject: str | ArrayLike) -> Matrix:
    if isinstance(subject, str):
        photos = sample_photos()
        image = Image.fromarray(photos[as_choice("subject", subject, ("phantom", *photos))])
        subject = np.asarray(ImageOps.fit(image, (SIDE, SIDE), Image.Resampling.LANCZOS))
    grey = to_grey(as_pixels(subject))
    if min(grey.shape) < _BLOCK:
        raise InputError(
            f"The picture is {grey.shape[1]} × {len(grey)} pixels, but a scan needs at least {_BLOCK} each way."
        )
    (top, rows), (left, columns) = ((side % _BLOCK // 2, side - side % _BLOCK) for side in grey.shape)
    return grey[top : top + rows, left : left + columns] / 255
