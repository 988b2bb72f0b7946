"""The scale, limits and ticks of an axis."""

from dataclasses import replace
from typing import Any

from matplotlib import ticker
from matplotlib.axis import Axis, XAxis

from ngtui.export.printing.lettering import width_of
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.scale import Scale
from ngtui.presets.view import View

_STEPS = (1, 2, 5, 10)
_LOG_MARGIN = 1.2


def name_of(axis: Axis) -> str:
    return "x" if isinstance(axis, XAxis) else "y"


def length_of(axis: Axis) -> float:
    """In inches, before the layout has adjusted it."""
    return float(axis.axes.bbox.size["xy".index(name_of(axis))] / axis.axes.figure.dpi)


def label_of(scale: Scale) -> str:
    return as_math_text(scale.label) if scale.printed is None else scale.printed


def has_our_label(axis: Axis) -> bool:
    """Whether an earlier result labelled it, and the user has not changed that."""
    return axis.label.get_label() == axis.get_label_text() != ""


def set_ticks(axis: Axis, scale: Scale) -> None:
    low, high = sorted((scale.start, scale.stop))
    if scale.names:
        _set_names(axis, scale.printed_names or tuple(map(as_math_text, scale.names)))
    elif not scale.log or high < 4 * low:
        # By itself, matplotlib allows every number the same width, be it 2 or 0.0125.
        digits = max(len(f"{tick:g}") for tick in ticker.MaxNLocator(6, steps=_STEPS).tick_values(low, high)[1:])
        room = axis.get_tick_space() * 5 / (digits + 1.5) if isinstance(axis, XAxis) else axis.get_tick_space()
        axis.set_major_locator(ticker.MaxNLocator(min(max(int(room), 2), 8), steps=_STEPS, integer=scale.whole))
    else:  # over a short range, the powers of ten alone would be too few
        factors = (1, 2, 5) if high < 100 * low else (1, 3) if high < 600 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=factors))
    if scale.log:
        is_plain = low > 2e-4 and high < 1e5
        powers = ticker.LogFormatterSciNotation(minor_thresholds=(float("inf"), float("inf")))
        axis.set_major_formatter("{x:g}" if is_plain else powers)
        axis.set_minor_formatter(ticker.NullFormatter())


def _set_names(axis: Axis, names: tuple[str, ...]) -> None:
    """matplotlib neither thins out nor turns the names on an axis."""
    font, slant = axis.get_major_ticks(1)[0].label1.get_fontproperties(), dict[str, Any]()
    every = 1 + int(len(names) * 1.3 * font.get_size() / 72 / length_of(axis))
    room = every * length_of(axis) / len(names)
    if isinstance(axis, XAxis) and max(width_of(f"{name}0", font) for name in names[::every]) > room:
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if room > 0.25 else {"rotation": 90}
    axis.set_ticks(range(0, len(names), every), names[::every], **slant)


def earlier_limits(axis: Axis) -> list[float]:
    """The limits of an axis that the user has fixed or drawn on, and none for a fresh one."""
    axes, name = axis.axes, name_of(axis)
    is_used = any(each.has_data() for each in getattr(axes, f"get_shared_{name}_axes")().get_siblings(axes))
    return list(axis.get_view_interval()) if is_used or not getattr(axes, f"get_autoscale{name}_on")() else []


def set_scale(axis: Axis, scale: Scale, view: View, earlier: list[float]) -> None:
    """What the view asks for comes first, then what the user's axes already had, and then the figure's own scale."""
    axes, name, was_log = axis.axes, name_of(axis), axis.get_scale() == "log"
    is_log = scale.log if getattr(view, f"{name}scale") or not (earlier or was_log) else was_log
    if is_log != was_log:
        axes.set(**{f"{name}scale": "log" if is_log else "linear"})
    ends, is_asked = [scale.start, scale.stop], getattr(view, f"{name}lim")
    if earlier and not is_asked:
        both = earlier + ends if getattr(axes, f"get_autoscale{name}_on")() else earlier
        ends = sorted([min(both), max(both)], reverse=bool(axis.get_inverted()))
    if is_log and min(ends) <= 0:
        ends = list(axis.get_major_locator().nonsingular(axis.get_minpos() / _LOG_MARGIN, max(ends)))
    getattr(axes, f"set_{name}lim")(ends, auto=False if is_asked else None)
    is_ours = is_log and (not was_log or has_our_label(axis))
    if scale.names or is_ours or isinstance(axis.get_major_locator(), ticker.AutoLocator):
        set_ticks(axis, replace(scale, start=ends[0], stop=ends[1], log=is_log))
