from focuss_ui.kit import lesson
from focuss_ui.lessons.papers import PRESETS, SECTIONS

lesson.show("papers", SECTIONS, PRESETS)
