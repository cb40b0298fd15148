from focuss_ui.kit import lesson
from focuss_ui.lessons.dictionaries import PRESETS, SECTIONS

lesson.show("dictionaries", SECTIONS, PRESETS)
