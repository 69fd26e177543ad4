"""Renew the manual's pictures, and the output that its tutorials show.

A tutorial's pictures are what its own commands and cells draw. Name pictures or tutorials to renew only those.
Look at what changed before committing it.
"""

import io
import os
import re
import sys
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

from pages import DOCS, ROOT, as_shown, follow, run_command
from sketches import SKETCHES

WIDTH_PIXELS, COLOURS = 1100, 192
IMAGE = re.compile(r"\]\(\.\./images/([\w-]+)\.png\)")
PAPERS = ROOT / "reference_outputs"
LINE = ROOT / "examples" / "line"
COMMANDS = {
    "fit": f"fit '{LINE}.sgt'",
    "forward": f"forward '{LINE}.model.json' --shots -9,70.5,153 --geophones 0:141:3",
    "fsip1": f"'{PAPERS}/thienprasert/hills.dat'",
    "crp": f"crp '{PAPERS}/bower/synthetic-line.csv' --v1 700",
    "hagiwara": f"hagiwara '{PAPERS}/syed-hirasawa/toki-like.csv'",
    "dip": f"dip '{PAPERS}/okocha-ofomola/dipping-bed.csv'",
    "rays": f"rays '{PAPERS}/kunar/fig9-valley.model.json' --program reflection",
    "picks": f"picks '{LINE}.sgt'",
}


def keep(name: str, picture: Path | Figure) -> None:
    """Scaled down and in few colours, since every version stays in the repository."""
    if isinstance(picture, Figure):
        picture.savefig(source := io.BytesIO(), dpi=200)
        plt.close(picture)
    image = Image.open(source if isinstance(picture, Figure) else picture).convert("RGB")
    image.thumbnail((WIDTH_PIXELS, 2 * WIDTH_PIXELS), Image.Resampling.LANCZOS)
    few = image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
    few.save(DOCS / "images" / f"{name}.png", optimize=True)
    print(f"drew {name}.png")


def renew_tutorial(page: Path) -> None:
    text, pieces, done = page.read_text(encoding="utf-8"), [], 0
    for block, printed in follow(page):
        if block["language"] == "output":
            pieces += [text[done : block.start("text")], as_shown(printed)]
            done = block.end("text")
        if plt.get_fignums() and (image := IMAGE.search(text, block.end())):
            keep(image[1], plt.gcf())
    for name in IMAGE.findall(text):
        if (saved := Path(f"{name}.png")).exists():
            keep(name, saved)
    page.write_text("".join(pieces) + text[done:], encoding="utf-8")


def main(wanted: list[str]) -> None:
    plt.switch_backend("agg")
    warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
    tutorials = {page.stem: page for page in sorted((DOCS / "tutorials").glob("*.md"))}
    for name in wanted or [*SKETCHES, *COMMANDS, *tutorials]:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            if name in SKETCHES:
                keep(name, SKETCHES[name]())
            elif name in COMMANDS:
                run_command(f"fsip {COMMANDS[name]} --plot figure.png")
                keep(name, Path("figure.png"))
            else:
                renew_tutorial(tutorials[name])
            os.chdir(ROOT)


if __name__ == "__main__":
    main(sys.argv[1:])
