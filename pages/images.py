from focuss_ui.kit import lesson
from focuss_ui.lessons.images import PRESETS, SECTIONS

lesson.show("images", SECTIONS, PRESETS)
