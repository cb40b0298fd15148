from focuss_ui.kit import lesson
from focuss_ui.lessons.images import PRESETS, SECTIONS, opening

lesson.show("images", SECTIONS, PRESETS, opening)
