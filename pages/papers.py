from focuss_ui import lesson
from focuss_ui.lessons.papers import PRESETS, SECTIONS

lesson.show("papers", SECTIONS, PRESETS)
