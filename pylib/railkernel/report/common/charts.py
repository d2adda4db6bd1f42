"""One look for every chart. A label is never read as a formula; equal data gives equal bytes."""

import io
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from railkernel.errors import input_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, FAINT, RULE = "#1c2430", "#5a6575", "#dde1e7"
GREEN, AMBER, RED, BLUE = "#17703f", "#c98a00", "#b3261e", "#1f5fa8"
SERIES = (BLUE, "#d95f02", GREEN, "#7b4fa6", "#0e8f9b", AMBER, "#b0467d", FAINT)

_FORMATS = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}
_STYLE: Any = {
    "axes.edgecolor": FAINT,
    "axes.prop_cycle": f"cycler('color', {[it[1:] for it in SERIES]})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.size": 9,
    "grid.color": RULE,
    "legend.frameon": False,
    "svg.hashsalt": "railkernel",
    "text.color": INK,
    "text.parse_math": False,
}


def chart(
    draw: Callable[["Figure"], object], size_inches: tuple[float, float], suffix: str = ".svg"
) -> bytes:
    """What `draw` puts on an empty figure, in the format that a file with this suffix has."""
    import matplotlib
    from matplotlib.figure import Figure

    if (kind := suffix.lower().removeprefix(".")) not in _FORMATS:
        raise input_error(
            "unknown-format", f"a chart is .svg, .png or .pdf, not {suffix or 'nameless'}"
        )
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(size_inches, dpi=130, layout="constrained")
        draw(figure)
        figure.savefig(out := io.BytesIO(), format=kind, metadata=_FORMATS[kind])
    return out.getvalue()
