"""The designs of a census, and which are reliable."""

from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import BLUE, GREY, RED, Axes, literal
from tsanalysis.report.views import Data

KIND = "plan"
TITLE = "Planning a census"
ABOUT = (
    "Each cell gives the right verdicts out of the simulated censuses, and a blue one is reliable; the outlined one "
    "is advised. A design is dropped as soon as it has missed too often, so the grey cells rest on few censuses."
)
WORDS_ITS_REASON = True
_LEAST_CELLS = 3


def drawable(data: Data) -> bool:
    return True


def page_title(data: Data) -> str:
    return f"A census of {data['system']}"


def headline(data: Data) -> str:
    """What to do, in a sentence."""
    if data["reason"]:
        return (
            f"{data['reason'][0].upper()}{data['reason'][1:]}. "
            "Try more precise counts, more of them or other steps, or ask for less reliability."
        )
    return f"Make {_design(data['best'], data['unit'])}."


def summary(data: Data) -> str:
    best, soonest, settings = data["best"], data["soonest"], data["settings"]
    setting = (
        f"{data['system']} is {data['dynamics']}. With {100 * settings['noise']:g} % {settings['noise_kind']} noise"
    )
    if best is None:
        return f"{setting}, {data['reason']}."
    text = (
        f"{setting}, the verdict from {best['n']:,} counts of {best['observe']} was right in {best['right']} of "
        f"{best['tried']} simulated censuses, so its chance is at least {int(100 * best['low'])} %."
    )
    if soonest["duration"] < best["duration"]:
        text += f" The reliable design that ends soonest is {_design(soonest, data['unit'])}."
    return text


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    """The last design of each species and step."""
    last = {(design["observe"], design["step"]): design for design in data["designs"]}.values()
    header = ["Count", f"Every ({data['unit']}s)", "Counts needed", f"Lasts ({data['unit']}s)", "Right", "Wrong"]
    rows = [
        [d["observe"], f"{d['step']:g}", f"{'' if d['reliable'] else 'over '}{d['n']:,}"]
        + [number(d["duration"]) if d["reliable"] else "–", f"{d['right']} of {d['tried']}", str(d["wrong"])]
        for d in last
    ]
    return header, rows


def draw(data: Data, ax: Axes) -> None:
    designs = data["designs"]
    rows = list(dict.fromkeys((design["observe"], design["step"]) for design in designs))
    sizes = sorted({design["n"] for design in designs})
    for design in designs:
        x, y = sizes.index(design["n"]), rows.index((design["observe"], design["step"]))
        fill, ink = (BLUE, "white") if design["reliable"] else ("#EEEEEE", GREY)
        ax.barh(y, 0.9, 0.82, x - 0.45, color=fill, edgecolor=RED, linewidth=2.5 if design == data["best"] else 0)
        ax.text(x, y, f"{design['right']}/{design['tried']}", color=ink, ha="center", va="center")
    ax.set_xticks(range(len(sizes)), [f"{n:,}" for n in sizes])
    ax.set_yticks(range(len(rows)), [f"{step:g}" for _, step in rows])
    for y, (name, _) in enumerate(rows):
        ax.text(-0.55, y, literal(name), ha="right", va="center")
    columns = max(len(sizes), _LEAST_CELLS)
    ax.set_xlim(-0.5 - 0.12 * columns, columns - 0.5)
    ax.set_ylim(max(len(rows), _LEAST_CELLS) - 0.5, -0.5)
    ax.set_xlabel("counts")
    ax.set_ylabel(f"{literal(data['unit'])}s between counts, and species")


def _design(design: Data, unit: str) -> str:
    return (
        f"{design['n']:,} counts of {design['observe']}, one every {duration(design['step'], unit)}, "
        f"over {duration(design['duration'], unit)}"
    )
