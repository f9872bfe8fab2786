"""Fly the improved LEO mission, and photograph its report for the README. Needs Chromium.

    tools/venv python tools/report_picture.py

The picture is the report's top and one of its plots; what lies between is hidden.
"""

import subprocess
import tempfile
from pathlib import Path

import sil

PICTURE = Path(__file__).parents[1] / "docs" / "report.png"
EXCERPT = """<script>
  const headings = [...document.querySelectorAll("h2, h3")];
  const plot = headings.find((one) => one.textContent == "Distance from the reference orbit");
  for (let part = headings[1]; part; part = part.nextElementSibling) {
    if (part != plot && part != plot.nextElementSibling) part.style.display = "none";
  }
</script>"""


def main() -> None:
    report = sil.run("leo-stationkeeping-improved").report().read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "excerpt.html")
        page.write_text(report + EXCERPT, encoding="utf-8")
        options = "--headless --no-sandbox --disable-gpu --disable-background-networking"
        options += " --hide-scrollbars --window-size=1150,860 --virtual-time-budget=20000"
        places = f"--user-data-dir={folder}", f"--screenshot={PICTURE}", page.as_uri()
        subprocess.run(["chromium", *options.split(), *places], check=True, capture_output=True)


if __name__ == "__main__":
    main()
