"""Run notebooks and store their outputs, small enough for git: python notebooks/refresh.py [NOTEBOOK ...]

It needs the test and dev extras, and Chromium. A git host shows no figure that stands inside HTML, so each becomes a
picture of its own.
"""

import base64
import io
import re
import shutil
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image
from playwright.sync_api import sync_playwright

FIGURES = re.compile(r'<div class="figures">.*?</div>|<img [^>]*>', re.S)
WRAPPERS = re.compile(r'^<div style="max-width: 60rem">|</div>\s*$|</?section[^>]*>')
FIGURE_WIDTH, MOST_WIDTH, COLOURS = 480, 960, 32


def packed(png):
    image, buffer = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    image.thumbnail((MOST_WIDTH, 10 * MOST_WIDTH))
    image.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(buffer, "PNG", optimize=True)
    return base64.b64encode(buffer.getvalue()).decode()


def photograph(page, figures):
    style = f"img {{ width: {FIGURE_WIDTH}px; float: left }} main {{ float: left; max-width: {MOST_WIDTH}px }}"
    page.set_content(f"<style>{style}</style><main>{figures}</main>")
    return page.locator("main").screenshot()


def readable(output, page):
    """The outputs that stand for this one."""
    data = output.get("data", {})
    if "image/png" in data:
        return [display({"image/png": packed(base64.b64decode(data["image/png"]))})]
    if "<img " not in data.get("text/html", ""):
        return [] if output.get("name") == "stderr" else [output]
    html = WRAPPERS.sub("", data["text/html"].strip())
    first, *texts = FIGURES.split(html)
    outputs = [display({"text/html": first, "text/plain": data["text/plain"]})]
    for figures, text in zip(FIGURES.findall(html), texts, strict=True):
        outputs.append(display({"image/png": packed(photograph(page, figures))}))
        outputs += [display({"text/html": text})] if text.strip() else []
    return outputs


def display(data):
    return nbformat.v4.new_output("display_data", data)


def refresh(path):
    notebook = nbformat.read(path, 4)
    about = dict(notebook.metadata)
    client = NotebookClient(notebook, timeout=900, record_timing=False, coalesce_streams=True)
    client.execute(cwd=path.parent)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            cell.outputs = [each for output in cell.outputs for each in readable(output, page)]
    notebook.metadata = nbformat.from_dict(about)
    nbformat.write(notebook, path)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    for path in list(map(Path, sys.argv[1:])) or sorted(Path(__file__).parent.glob("*.ipynb")):
        refresh(path.resolve())
