from focuss_ui import lesson
from focuss_ui.lessons.subsets import PRESETS, SECTIONS

lesson.show("subsets", SECTIONS, PRESETS)
