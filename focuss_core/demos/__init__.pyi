from .dictionary_star import swing as swing
from .measure_ranking import compare as compare
from .missing_samples import fill_in as fill_in
