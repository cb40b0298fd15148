"""The sections and presets of each page, in one package a page."""
