"""Where two sections of an analysis seem to disagree, a sentence that says why."""

from collections.abc import Iterator

from tsanalysis.core.phrases import duration
from tsanalysis.report.views import Data

_CHAOTIC_REGIMES = ("chaos", "bands")
_REGULAR_REGIMES = ("cycle", "torus", "equilibrium", "extinct")
# Estimates further apart than this factor need a word.
_APART = 1.5


def remarks(data: Data) -> dict[str, str]:
    """By the name of the tool under whose finding it stands."""
    return dict(
        [*_on_the_kind(data), *_on_exponents(data), *_on_the_course(data), *_on_periods(data), *_on_reach(data)]
    )


def _on_the_kind(data: Data) -> Iterator[tuple[str, str]]:
    label, regime, nonlinear = data["verdict"]["label"], data["regime"]["kind"], data["surrogate_test"]["nonlinear"]
    if label == "chaotic" and nonlinear is False:
        yield "surrogate_test", (
            "The verdict is chaotic even so. This test tries one simple model, and its silence does not show that the "
            "series is linear; the verdict weighs more evidence, but has no support from here."
        )  # fmt: skip
    elif label != "chaotic" and nonlinear:
        yield "surrogate_test", "That alone is not chaos, which also needs small differences to grow."
    if (regime in _CHAOTIC_REGIMES and label != "chaotic") or (regime in _REGULAR_REGIMES and label == "chaotic"):
        yield "regime", f"The verdict is {label}: it also weighs other evidence, and allows for noise. Go by that."
    elif regime in _REGULAR_REGIMES and label in ("stochastic", "undetermined"):
        yield "regime", f"The verdict is {label}, as it is about the whole record and this is about how it ends."
    if data["correlation_dimension"]["value"] is not None and label == "stochastic":
        yield "correlation_dimension", "Smooth noise and noisy cycles can show such a plateau too, without any chaos."
    own, informed = data["verdict"]["settings"].get("delay"), data["mutual_information"]["delay"]
    if own and informed and own != informed:
        yield "mutual_information", f"That serves the neighbour methods. The verdict's own model took a delay of {own}."


def _on_exponents(data: Data) -> Iterator[tuple[str, str]]:
    verdict = data["verdict"]
    for name in ("lyapunov", "divergence"):
        found = data[name]
        if found["value"] is None or verdict["value"] is None or found["value"] == verdict["value"]:
            continue
        if verdict["label"] != "chaotic" and found["low"] > 0:
            yield name, "Noise and jitter part neighbours too. The verdict allows for them, so go by its exponent."
        elif (
            verdict["label"] == "chaotic" and not verdict["value"] / _APART < found["value"] < verdict["value"] * _APART
        ):
            yield name, "This is a rougher measure than the verdict's exponent, so go by that."


def _on_the_course(data: Data) -> Iterator[tuple[str, str]]:
    if "changes" not in data or not data["changes"]["positions"]:
        return
    if "level" in data["changes"]["kinds"] and data["trend"]["direction"]:
        yield "trend", "The level also shifts abruptly, and the line spreads that step over the whole record."
    if not data["regulation"]["reason"]:
        yield "regulation", "This takes the record whole, across a change, which can hide feedback."


def _on_periods(data: Data) -> Iterator[tuple[str, str]]:
    for name in ("verdict", "forecast") if "cycle" in data else ():
        if (season := data[name]["settings"].get("season")) and data["cycle"]["period"] is None:
            fitted = duration(season, data["unit"])
            yield name, f"A model was helped by a swing of {fitted}, which is too unsure to be called a cycle."


def _on_reach(data: Data) -> Iterator[tuple[str, str]]:
    close, steps = data["prediction"]["value"], data["forecast"]["predictable_steps"]
    if close is None or steps is None:
        return
    if steps * data["step"] > _APART * close:
        yield "prediction", "That asks more than to beat the mean, which the forecast does for longer."
    elif close > _APART * steps * data["step"]:
        yield "prediction", "The forecast was tried over a shorter time, or on other parts of the record."
