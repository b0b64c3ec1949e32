"""The page as a real browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import ordcover as oc

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"""
# The page allows no script, so another one frames it and measures.
FRAME = """<!DOCTYPE html><pre></pre><iframe src="plan.html" width="1000" onload="
const page = this.contentDocument, box = (element) => element.getBoundingClientRect();
const pictures = [...page.querySelectorAll('.pattern svg')].map((svg) => ({
  width: box(svg).width,
  bins: [...svg.querySelectorAll('.bin')].map((bin) => box(bin).width),
  roles: [...svg.querySelectorAll('rect')].map((rect) => rect.getAttribute('class')),
  captions: [...svg.querySelectorAll('[text-anchor=end]')].map((text) =>
    [text.textContent, box(text).left - box(svg.querySelector('.bin')).right]),
}));
const spills = page.documentElement.scrollWidth > page.documentElement.clientWidth;
document.querySelector('pre').textContent = JSON.stringify({pictures, spills});
"></iframe>"""


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome")
def test_bars_and_machines_fill_the_page(tmp_path):
    (tmp_path / "pods.csv").write_text("pod,cpu,memory,apart\nweb,3.85,6.8Gi,a\ndb,60,200Gi,a\n")
    (tmp_path / "nodes.csv").write_text("name,cpu,memory,cost\nsmall,4,8Gi,1\nbig,64,256Gi,16\n")
    cluster = oc.load(tmp_path / "pods.csv", stock=tmp_path / "nodes.csv")
    fields = {"capacity": 6000, "trim": 40, "min_offcut": 500, "items": [5800, 3000]}
    oc.save(
        map(oc.solve, [cluster, oc.load({"problem": "cutting", **fields})]), tmp_path / "plan.html"
    )
    (frame := tmp_path / "frame.html").write_text(FRAME)
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}"]
    dom = subprocess.run([*command, frame.as_uri()], capture_output=True, text=True, timeout=300)
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom.stdout)[1]))
    small, big, scrap, reusable = seen["pictures"]
    assert not seen["spills"]
    assert small["bins"] == big["bins"] and min(small["bins"]) > 0.7 * small["width"]
    assert small["captions"][1][0] == "memory 6.8Gi of 8Gi (85.0%)"
    assert all(gap > 0 for _, gap in small["captions"] + big["captions"])
    assert scrap["bins"][0] > 0.99 * scrap["width"]
    assert {"trim", "offcut"} < {*scrap["roles"]} and {"trim", "reusable"} < {*reusable["roles"]}
