"""A comparison as one plain sentence."""

from fastbranch._evaluation.statistics import CONFIDENCE, Interval

Evidence = tuple[float, Interval | None, float]  # a ratio, its interval, its p-value


def direction(evidence: Evidence) -> int:
    """1 or -1 if the interval and the test both put the ratio above or below 1, else 0."""
    _, interval, p_value = evidence
    if interval is None or p_value >= 1 - CONFIDENCE:
        return 0
    return int(interval[0] > 1) - int(interval[1] < 1)


def interval_text(interval: Interval | None) -> str:
    if interval is None:
        return "no interval"
    return f"{CONFIDENCE:.0%} interval {interval[0]:.2f} to {interval[1]:.2f}"


def speed_verdict(rule: str, baseline: str, evidence: Evidence, sample: str) -> str:
    speedup, interval, _ = evidence
    figure = f"a speed-up of {speedup:.2f} ({interval_text(interval)}) on {sample}"
    claim = {1: "is faster", 0: "is not shown to be faster", -1: "is slower"}[direction(evidence)]
    return f"{rule} {claim} than {baseline}: {figure}."
