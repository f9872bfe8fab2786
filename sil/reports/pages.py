"""Fills a template of `templates/`. Each page is one file that needs no network."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2

from sil.reports import summary_text


def _plotly_script() -> str:
    """Read from its file, since importing Plotly would take longer than drawing the report."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the report needs the package plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def page(template: str, /, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    shared = {"plotly": _plotly_script(), "summary_text": summary_text}
    return environment.get_template(f"{template}.html.jinja").render(shared | values)
