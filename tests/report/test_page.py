import html
import json
import os
import re
import shutil
import subprocess

import pytest

import mtinv

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
)
# The report allows no script, so a page around it looks inside.
PROBE = """<iframe src="run/report.html" onload="look(this.contentDocument)"></iframe><pre></pre>
<script>function look(page) {
  const all = query => [...page.querySelectorAll(query)];
  document.querySelector("pre").textContent = JSON.stringify({
    headings: all("section h2").map(h => h.firstChild.textContent.trim()),
    broken: all("a").filter(a => !page.querySelector(a.getAttribute("href"))).length,
    outside: all("[src]").filter(e => !e.src.startsWith("data:image/png")).length,
    active: all("script, link, b").length,
    images: all("img").length,
    width: page.images[0].naturalWidth,
  });
}</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_report_in_a_browser(cli, tmp_path, synthetic, as_station):
    names = ["<script>alert(1)</script>", "Höfer & <b>Söhne</b> {{ 1 }}"]
    stations = [
        as_station(synthetic(), name, latitude=46, longitude=9 + i) for i, name in enumerate(names)
    ]
    mtinv.write(mtinv.Survey(stations), tmp_path / "all.csv")
    assert cli("invert", tmp_path / "all.csv", "--out", tmp_path / "run").status == 0
    (probe := tmp_path / "probe.html").write_text(PROBE)
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = ["chromium", *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--virtual-time-budget=5000", probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    found = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom)[1]))
    assert found.pop("width") > 500
    assert found == {"headings": names, "broken": 0, "outside": 0, "active": 0, "images": 5}
