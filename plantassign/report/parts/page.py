"""A report as one HTML page that needs no network."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template

from plantassign.report.parts.chart import FONT, Chart
from plantassign.report.parts.content import Report
from plantassign.report.parts.library import library


def template(name: str, package: str | None) -> Template:
    """Every value is escaped, unless the template says otherwise."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(files(package or "").joinpath(name).read_text(encoding="utf-8"))


def page(report: Report) -> str:
    charts = [part for part in report.parts() if isinstance(part, Chart) and part.spec]
    script = library().result() if charts else ""
    return template("page.html.jinja", __package__).render(
        report=report,
        font=FONT,
        kind=lambda part: type(part).__name__,
        # These two would end the script early, or keep its end from being seen.
        library=script.replace("</script", "<\\/script").replace("<!--", "\\x3C!--"),
    )
