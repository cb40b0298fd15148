from focuss_ui.kit import lesson
from focuss_ui.lessons.subsets import PRESETS, SECTIONS

lesson.show("subsets", SECTIONS, PRESETS)
