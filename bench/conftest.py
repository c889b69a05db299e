import pytest

_FIGURES = []


@pytest.fixture
def publish(request, benchmark):
    """Notes a figure for the summary, and for pytest-benchmark's JSON."""

    def note(name, value):
        benchmark.extra_info[name] = value
        _FIGURES.append(f"{request.node.name}: {name}: {value}")

    return note


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures, with 95% intervals")
    for line in _FIGURES:
        terminalreporter.write_line(line)
