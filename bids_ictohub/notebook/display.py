"""A report inside a notebook."""

import html
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Report:
    """One HTML page. As the last value of a cell, Jupyter shows it."""

    html: str = field(repr=False)

    def save(self, path: str | Path) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        # In a frame, the page's styles and scripts stay out of the notebook. Its base keeps its own links inside it.
        page = self.html.replace("<head>", '<head><base href="about:srcdoc">', 1)
        return (
            f'<iframe title="bids-ictohub report" sandbox="allow-scripts allow-downloads allow-modals" '
            f'style="width:100%;height:760px;border:0" srcdoc="{html.escape(page)}"></iframe>'
        )
