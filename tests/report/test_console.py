import sys

import pytest

from plantassign.report.console import print_table

HEADERS = ["Scenario", ">kg/h", ">Change", ">Price", ">kg/h per 100,000", "Bottleneck", "What moved"]
ROWS = [
    [
        "Buy Crystallizer-9",
        "78.95",
        "+26.3%",
        "650,000",
        "2.53",
        "Crystallizer-9, R3 (size)",
        "react in R2 + R3",
    ],
    [
        "dry 20% shorter",
        "76.92",
        "+23.1%",
        "",
        "",
        "R1, R3, D2 (size); D2 (time)",
        "react in Crystallizer-9 → R3",
    ],
]


@pytest.mark.parametrize("width", [30, 45, 60, 80, 100, 160])
def test_a_terminal_of_any_width_gets_every_word_whole_and_no_escape_code(capsys, monkeypatch, width):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setenv("FORCE_COLOR", "1")
    print_table(HEADERS, ROWS)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= width
    assert "\x1b" not in text
    first, second = text.split("dry")
    for row, printed in zip(ROWS, (first, f"dry{second}"), strict=True):
        assert set(" ".join(row).split()) <= set(printed.split())
