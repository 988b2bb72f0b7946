"""A short tour of the real explorer at 256 colours, as an animated GIF."""

from PIL import Image

from scripts.photograph import photograph
from tests.support.terminal import Terminal

SIZE = (100, 30)
_FRAME_SECONDS = 0.2
_TOUR = (
    # What to press, one key to a frame, and how many seconds to watch afterwards.
    ([], 5.6),
    (["right"] * 6, 1.0),
    (["down"] * 5, 1.6),
    (["/", *"shift"], 1.6),
    (["enter"], 6.4),
    (["right"] * 6, 1.2),
    (["\x1b[1;2C"] * 5, 1.6),  # shift and right
    (["]"], 3.0),
)


def _tour():
    frames = []
    with Terminal(size=SIZE, env={"COLORTERM": ""}) as terminal:
        terminal.wait_for("never")
        terminal.wait_for("undecided")
        for keys, seconds in _TOUR:
            for key in [*keys, *[""] * round(seconds / _FRAME_SECONDS)]:
                terminal.press(key, gap=_FRAME_SECONDS)
                while terminal.receive(0.005):  # never half of a redrawing
                    pass
                frames.append(photograph(terminal.screen))
    return frames


def record(path):
    frames = _tour()
    # One palette for all the frames lets each store only what changed.
    samples = frames[:: len(frames) // 8]
    sheet = Image.new("RGB", (frames[0].width, frames[0].height * len(samples)))
    for index, frame in enumerate(samples):
        sheet.paste(frame, (0, index * frame.height))
    palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, save_all=True, append_images=rest, duration=1000 * _FRAME_SECONDS, loop=0, optimize=True)
