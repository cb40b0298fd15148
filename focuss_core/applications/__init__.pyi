from .array import antenna_array as antenna_array
from .head import brain_sources as brain_sources
from .scanner import fourier_scan as fourier_scan
