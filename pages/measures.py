from focuss_ui.kit import lesson
from focuss_ui.lessons.measures import PRESETS, SECTIONS

lesson.show("measures", SECTIONS, PRESETS)
