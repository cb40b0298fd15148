from .affine_scaling.studies import restart_study as restart_study
from .affine_scaling.studies import success_study as success_study
from .store import load as load
from .store import run as run
from .subsets.claims import TABLES as TABLES
