"""A report in the terminal: its sentences, figures and tables."""

from plantassign.report.console import print_table, say
from plantassign.report.parts.content import Figures, Report, Table


def print_report(report: Report) -> None:
    say(report.title, report.subtitle[:1].upper() + report.subtitle[1:])
    for section in report.sections:
        if section.title in ("Record", "Warnings"):  # standard error has had the warnings
            continue
        say("", section.title)
        for part in section.parts:
            if isinstance(part, str):
                say(part)
            elif isinstance(part, Figures):
                say(
                    *(
                        f"  {figure.label:<16}{figure.shown()} {figure.measure}".rstrip()
                        for figure in part.items
                    )
                )
            elif isinstance(part, Table) and part.on_page:
                print_table(
                    [">" * (column.form != "text") + column.header for column in part.columns], part.shown()
                )
