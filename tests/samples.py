"""Small files of our own, with optima that can be checked by hand."""

# Items 1 and 3 (counting from 0) are best: 25 + 40 = 65.
PROFITS = [10, 25, 18, 40, 12]
WEIGHTS = [[30, 40, 50, 60, 35], [20, 55, 25, 45, 50]]
CAPACITIES = [105, 110]
KNAPSACK_OPTIMUM = 65


def _lines(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


KNAPSACKS = {
    "orlib": _lines([5, 2, 65], PROFITS, *WEIGHTS, CAPACITIES),
    "orlib, unknown optimum": _lines([5, 2, 0], PROFITS, *WEIGHTS, CAPACITIES),
    "orlib, no optimum": _lines([5, 2], PROFITS, *WEIGHTS, CAPACITIES),
    "sac94": _lines([2, 5], PROFITS, CAPACITIES, *WEIGHTS, [65]),
    "sac94, no optimum": _lines([2, 5], PROFITS, CAPACITIES, *WEIGHTS),
    "by-item": _lines([5, 2, 65], CAPACITIES, *zip(PROFITS, *WEIGHTS, strict=True)),
}

# x = 3, y = 1 gives 11.
LP = """\\ a comment with [brackets] and an é
Maximize
 profit: 3 make[0,a-b] + 2 make[1,c]
Subject To
 room[0]: make[0,a-b] + make[1,c] <= 4.5
 hours: make[0,a-b] <= 3.5
Generals
 make[0,a-b] make[1,c]
End
"""

MPS = """OBJSENSE
    MAX
NAME          sample
ROWS
 N  profit
 L  room
COLUMNS
    MARKER    'MARKER'  'INTORG'
    x         profit    3.0   room      1.0
    y         profit    2.0   room      1.0
    MARKER    'MARKER'  'INTEND'
RHS
    RHS       room      4.5
BOUNDS
 UP BND       x         3.0
 UP BND       y         9.0
ENDATA
"""
MODEL_OPTIMUM = 11

RULE = '{\n  "format": 1,\n  "weights": {"rel_score": 1.0, "ncon": -0.5}\n}\n'
SETTINGS = "# quicker\nseparating/maxrounds = 3 # few\nconflict/enable = FALSE\nlp/pricing = d\n"
CONFIG = 'format = 1\nsources = ["mkp:set1"]\nbudget = "1m30s"\nfeatures = "EB2"\n'
