"""The subset paper's tables and figures. Our copy has lost their cells, and keeps the numbers in its prose."""

from functools import partial

import numpy as np

from focuss_core.experiments.estimates import Estimate
from focuss_core.papers.findings import Data
from focuss_core.papers.subsets.claims import TABLES_KEY
from focuss_core.papers.subsets.l_curves import FAILED
from focuss_core.papers.subsets.prose import FIGURE_3, PUBLISHED_DB, PUBLISHED_SIZE, papers_margin, row_name

from ....kit.figures import base
from ....kit.figures.base import Figure
from ...subsets.figures.fits import by_trial, gap_histogram
from ..figures import Series, intervals, published
from .frame import Exhibit, Results, side_by_side

_AGAINST = (("clean", base.FOCUSS, "circle"), ("noisy", base.GREEN, "square"))


def _leads(table: str, rows: list[Data], measure: str, title: str, unit: str) -> Figure:
    def of(name: str) -> list[Estimate]:
        return [Estimate(**row["leads"][name]) for row in rows]

    if measure == "right":
        series = [Series("", base.FOCUSS, of(measure))]
    else:
        series = [
            Series(f"{b.capitalize()} b", colour, of(f"{b}_{measure}"), mark) for b, colour, mark in _AGAINST
        ]
    names = [row_name(table, row).replace(", C", ",<br>C") for row in rows]
    return intervals(names, series, x=f"FOCUSS's lead, {unit}", title=title, zero=True)


def _table(table: str, rule: str, results: Results) -> str:
    rows = results[TABLES_KEY]["judged"]["rows"][table]
    leads = partial(_leads, table, rows)
    figures = [
        leads("error", "Mean squared error", "× 1000"),
        leads("right", "True columns found", "columns"),
    ]
    claimed = "the mean error against the noisy b at 10 dB"
    if table != "III":
        figures.append(leads("wins", "Trials won", "points"))
        claimed += ", and the trials won against the noisy b"
    side_by_side(*figures)
    return (
        f"Table {table}, {rule}. Right of the dashed line FOCUSS beats OMP, and left of it OMP wins; the bars are "
        f"95% intervals, over {rows[0]['size']['trials']:,} trials. The paper has FOCUSS ahead in all but {claimed}. "
        "Our copy has lost its cells, so no published values can be drawn."
    )


def _fourth_table(results: Results) -> str:
    judged = results[TABLES_KEY]["judged"]
    rows = judged["rows"]["IV"]
    names = [f"p = {row['p']:g}" for row in rows]

    def beside(measure: str, values: list[float], x: str, title: str) -> Figure:
        ours = [Estimate(**row[measure]) for row in rows]
        series = [published(values, list(map(papers_margin, ours))), Series("Ours", base.FOCUSS, ours)]
        return intervals(names, series, x=x, title=title, digits=1)

    side_by_side(
        beside("achieved", [PUBLISHED_DB[row["p"]] for row in rows], "dB", "The SNR achieved"),
        beside("size", [PUBLISHED_SIZE] * len(rows), "Columns", "Columns chosen"),
    )
    gaps = judged["III less IV"]
    series = [
        Series(f"{b.capitalize()} b", colour, [Estimate(**g["lead"]) for g in gaps if b in g["error"]], mark)
        for b, colour, mark in _AGAINST
    ]
    side_by_side(
        _leads("IV", rows, "error", "Mean squared error", "× 1000"),
        intervals(
            names, series, x="Table III's lead less this one, × 1000", title="Knowing the noise", zero=True
        ),
    )
    return (
        "Table IV: the modified L-curve, told only that the SNR is between 15 and 25 dB. The published values are "
        "from the paper's text, and which p they are of is inferred. Bars are 95% intervals; the paper's assume "
        "that its 100 trials spread as ours do. In the lower charts the paper has every point right of the line."
    )


def _histograms(results: Results) -> str:
    drawn = results[TABLES_KEY]["figure_2"]
    side_by_side(*(gap_histogram(gaps, f"Figure 2: C = {factor}") for factor, gaps in drawn.items()))
    return (
        f"The difference in error against the noisy b, in the first {len(drawn['0.8'])} trials at 20 dB and p = 0. "
        "The outermost bars also hold the trials beyond them. Our copy has lost the paper's histograms."
    )


def _by_trial(results: Results) -> str:
    drawn = results[TABLES_KEY]["figure_3"]
    side_by_side(
        by_trial(drawn["size"], "Columns", "Figure 3a: the columns chosen", FIGURE_3["size"]),
        by_trial(drawn["snr_db"], "SNR of the fit, dB", "Figure 3b: the fit", FIGURE_3["snr_db"]),
        base.figure(
            [base.markers(drawn["size"], drawn["snr_db"], base.faded(base.FOCUSS, 0.6), size=6)],
            x="Columns",
            y="SNR of the fit, dB",
            title="One against the other",
            height=290,
        ),
    )
    return f"Our first {len(drawn['size'])} trials of Table IV at p = 0. The dashed lines are the published ranges."


def _l_curves(results: Results) -> str:
    data = results["subsets-lcurves"]
    errors = np.concatenate([each["clean_error"] for each in data.values()])
    y = base.axis(
        "Squared error against the clean b",
        (errors.min() / 2, 2 * max(errors.max(), FAILED)),
        log=True,
        dtick=1,
    )
    titles = {"log": "The L-curve on log axes", "plain": "On linear axes", "modified": "The modified L-curve"}
    side_by_side(
        *(
            base.figure(
                [
                    base.markers(
                        data[key]["size"], data[key]["clean_error"], base.faded(base.FOCUSS, 0.4), size=6
                    )
                ],
                x=base.axis("Columns chosen", (-1, 1 + max(np.max(each["size"]) for each in data.values()))),
                y=y,
                title=title,
                shapes=[base.rule(x=7), base.rule(y=FAILED)],
            )
            for key, title in titles.items()
        )
    )
    return (
        f"A dot for each of {len(data['log']['size'])} problems, at 20 dB and p = 0.5. Seven columns are true, and "
        "above the level line a fit has failed. The paper tells of these trials in words alone."
    )


def _trade(results: Results) -> str:
    data, x = results["subsets-theory"], base.axis("λ", log=True, dtick=1)
    side_by_side(
        *(
            base.figure(
                [base.line(data["lams"], data[key], base.FOCUSS, mode="lines+markers")], x=x, y=y, title=title
            )
            for key, y, title in (
                ("sizes", "Columns", "Sparsity against λ"),
                ("errors", "‖Ax − b‖", "Fit against λ"),
            )
        )
    )
    return f"Means over random problems at 20 dB, with a fixed λ and p = {data['p']}. The paper gives no numbers."


EXHIBITS = {
    "table-I": Exhibit(
        "Table I", partial(_table, "I", "the discrepancy rule, with C times the noise as its target")
    ),
    "table-II": Exhibit("Table II", partial(_table, "II", "the rule that is told to choose 7 columns")),
    "table-III": Exhibit("Table III", partial(_table, "III", "the modified L-curve, told the noise")),
    "table-IV": Exhibit("Table IV", _fourth_table),
    "histograms": Exhibit("Figure 2", _histograms),
    "by-trial": Exhibit("Figure 3", _by_trial),
    "l-curves": Exhibit("L-curves", _l_curves),
    "trade": Exhibit("λ", _trade),
}
