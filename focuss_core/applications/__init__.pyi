from .head import brain_sources as brain_sources
