from focuss_ui import lesson
from focuss_ui.lessons.solver import PRESETS, SECTIONS

lesson.show("solver", SECTIONS, PRESETS)
