from focuss_ui.kit import lesson
from focuss_ui.lessons.applications import PRESETS, SECTIONS

lesson.show("applications", SECTIONS, PRESETS)
