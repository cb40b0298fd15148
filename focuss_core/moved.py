"""Where each released module or name that has moved is now. Old paths keep working through this table."""

MOVED = {
    "focuss_core.experiments.catalogue": "focuss_core.papers.catalogue",
    "focuss_core.experiments.dictionary_star": "focuss_core.demos.dictionary_star",
    "focuss_core.experiments.dictionary_survey": "focuss_core.demos.dictionary_survey",
    "focuss_core.experiments.findings": "focuss_core.papers.findings",
    "focuss_core.experiments.geometry": "focuss_core.demos.geometry",
    "focuss_core.experiments.measure_ranking": "focuss_core.demos.measure_ranking",
    "focuss_core.experiments.missing_samples": "focuss_core.demos.missing_samples",
    "focuss_core.experiments.paper_1997": "focuss_core.papers.majorization.claims",
    "focuss_core.experiments.paper_1997_formulas": "focuss_core.papers.majorization.formulas",
    "focuss_core.experiments.paper_1997_table": "focuss_core.papers.majorization.table",
    "focuss_core.experiments.paper_1999": "focuss_core.papers.affine_scaling.claims",
    "focuss_core.experiments.paper_1999_theory": "focuss_core.papers.affine_scaling.theory",
    "focuss_core.experiments.paper_1999_trials": "focuss_core.papers.affine_scaling.studies",
    "focuss_core.experiments.paper_dictionaries": "focuss_core.papers.dictionaries.claims",
    "focuss_core.experiments.paper_dictionaries_table": "focuss_core.papers.dictionaries.table",
    "focuss_core.experiments.paper_images": "focuss_core.papers.dictionaries.images",
    "focuss_core.experiments.paper_subsets": "focuss_core.papers.subsets.claims",
    "focuss_core.experiments.paper_subsets_method": "focuss_core.papers.subsets.method",
    "focuss_core.experiments.store": "focuss_core.papers.store",
}
