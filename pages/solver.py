from focuss_ui.kit import lesson
from focuss_ui.lessons.solver import PRESETS, SECTIONS

lesson.show("solver", SECTIONS, PRESETS)
