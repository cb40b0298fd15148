from focuss_ui.kit import lesson
from focuss_ui.lessons.start import PRESETS, SECTIONS

lesson.show("start", SECTIONS, PRESETS)
