from focuss_ui import lesson
from focuss_ui.lessons.dictionaries import PRESETS, SECTIONS

lesson.show("dictionaries", SECTIONS, PRESETS)
