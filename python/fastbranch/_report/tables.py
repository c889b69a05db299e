"""An evaluation's tables, for the terminal, Markdown and LaTeX."""

import re
from dataclasses import dataclass

from fastbranch._base.text import aligned, counted, printable
from fastbranch._evaluation.outcome import Comparison, Evaluation, Summary
from fastbranch._evaluation.statistics import Interval

_COLUMNS = {
    "time": "time (s)",
    "nodes": "nodes",
    "iterations": "iterations",
    "strong_iterations": "strong it.",
    "primal": "primal int. (s)",
}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ they would be its argument
    **{char: f"\\{char}" for char in "&%$#_{}"},
}


@dataclass(frozen=True)
class Table:
    caption: str
    header: list[str]
    rows: list[list[str]]

    def as_text(self) -> str:
        return f"{printable(self.caption)}\n{aligned([self.header, *self.rows])}"

    def as_markdown(self) -> str:
        def text(cell: str) -> str:
            return re.sub(r"([\\`*_\[\]<>|&~$!#])", r"\\\1", printable(cell))

        rule = [":--", *["--:"] * (len(self.header) - 1)]
        lines = [map(text, self.header), rule, *(map(text, row) for row in self.rows)]
        return "\n".join([text(self.caption), "", *(f"| {' | '.join(line)} |" for line in lines)])

    def as_latex(self) -> str:
        def text(cell: str) -> str:
            return "".join(_LATEX.get(char, char) for char in printable(cell))

        header, *rows = (" & ".join(map(text, row)) + r" \\" for row in [self.header, *self.rows])
        columns = "l" + "r" * (len(self.header) - 1)
        return "\n".join(
            [
                r"\begin{table}",
                rf"\caption{{{text(self.caption)}}}",
                rf"\begin{{tabular}}{{{columns}}}",
                *(r"\hline", header, r"\hline", *rows, r"\hline"),
                r"\end{tabular}",
                r"\end{table}",
            ]
        )


def tables(evaluation: Evaluation) -> list[Table]:
    everyone = [evaluation.baseline, *evaluation.rules, *evaluation.rivals]
    everyone += evaluation.settings_alone
    made = [
        _ratios(evaluation),
        _split(evaluation),
        _geometric_means(evaluation, everyone),
        _arithmetic_means(evaluation, everyone),
        _root_and_tree(everyone),
        _slowest(everyone),
        _unsolved(everyone),
    ]
    return [table for table in made if table.rows]


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def with_interval(value: float, interval: Interval | None) -> str:
    if not value <= 1e6:  # over a baseline of zero, or of no sample
        return "-"
    return f"{value:.2f}" + (f" [{interval[0]:.2f}, {interval[1]:.2f}]" if interval else "")


def _columns(evaluation: Evaluation) -> dict[str, str]:
    """Solves of format 1 have no primal integral."""
    return {metric: title for metric, title in _COLUMNS.items() if metric in evaluation.shifts}


def _ratios(evaluation: Evaluation) -> Table:
    metrics = [each for each in ("nodes", "iterations", "primal") if each in evaluation.shifts]

    def row(rule: Comparison) -> list[str]:
        cells = [rule.label, with_interval(rule.speedup, rule.speedup_ci)]
        cells.append(f"{rule.p_values['time']:.2g}")
        for metric in metrics:
            ratio = rule.ratios[metric]
            cells.append(with_interval(ratio.geometric, ratio.geometric_ci))
            cells.append(f"{rule.p_values[metric]:.2g}")
        return cells

    seeds = f" with {evaluation.seeds} seeds each" if evaluation.seeds > 1 else ""
    corrected = ", Bonferroni-corrected" if len(evaluation.rules) > 1 else ""
    return Table(
        f"Against {evaluation.baseline.label} on {counted(evaluation.instances, 'instance')}{seeds}"
        f" (95% intervals; Wilcoxon's p{corrected})",
        ["rule", "speed-up", "p", *(cell for each in metrics for cell in (f"{each} ratio", "p"))],
        [row(rule) for rule in (*evaluation.rules, *evaluation.rivals)],
    )


def _split(evaluation: Evaluation) -> Table:
    return Table(
        "Where the speed-up comes from",
        ["rule", "settings alone", "branching rule on top"],
        [
            [
                rule.label,
                with_interval(rule.split.settings_speedup, rule.split.settings_speedup_ci),
                with_interval(rule.split.branching_speedup, rule.split.branching_speedup_ci),
            ]
            for rule in evaluation.rules
            if rule.split
        ],
    )


def _geometric_means(evaluation: Evaluation, everyone: list[Summary]) -> Table:
    columns = _columns(evaluation)
    shifts = ", ".join(f"{evaluation.shifts[metric]:g}" for metric in columns)
    contenders = 1 + len(evaluation.rules) + len(evaluation.rivals)
    return Table(
        f"Shifted geometric means (shifts {shifts})",
        ["rule", "settings", "solved", "wins", *columns.values()],
        [
            [each.label, each.settings, f"{each.solved}/{each.solves}"]
            + [str(each.wins) if position < contenders else "-"]
            + [number(each.geometric_means[metric]) for metric in columns]
            for position, each in enumerate(everyone)
        ],
    )


def _arithmetic_means(evaluation: Evaluation, everyone: list[Summary]) -> Table:
    columns = _columns(evaluation)
    return Table(
        "Arithmetic means",
        ["rule", *columns.values()],
        [[each.label, *(number(each.means[metric]) for metric in columns)] for each in everyone],
    )


def _root_and_tree(everyone: list[Summary]) -> Table:
    """A branching rule can only shorten the tree, so this shows what there is to gain."""
    return Table(
        "Root and tree, in mean seconds (the root has presolving, and the kernel's turns there)",
        ["rule", "root (s)", "tree (s)", "in the root"],
        [
            [each.label, *map(number, parts), f"{parts[0] / (sum(parts) or 1):.0%}"]
            for each in everyone
            if (parts := each.root_and_tree)
        ],
    )


def _slowest(everyone: list[Summary]) -> Table:
    return Table(
        "The slowest solves",
        ["rule", "solved within the limit", "90th percentile (s)", "slowest (s)"],
        [
            [
                each.label,
                f"{1000 * each.solved // each.solves / 10:g}%",  # never rounded up to 100%
                number(each.p90_seconds),
                number(each.slowest_seconds),
            ]
            for each in everyone
        ],
    )


def _unsolved(everyone: list[Summary]) -> Table:
    return Table(
        "Unsolved instances (each counts as the costliest solve of its instance)",
        ["rule", "time-outs", "other limits", "errors", "unsafe", "mean gap %", "mean %LP"],
        [
            [
                each.label,
                str(each.timeouts),
                str(each.other_limits),
                str(each.errors),
                str(each.disputed),
                number(each.unsolved_gap and 100 * each.unsolved_gap),
                number(each.unsolved_lp_percent),
            ]
            for each in everyone
            if each.solved < each.solves
        ],
    )
