"""What sentences about a run with many names add, and leave out."""

from engine.basics.words import number
from engine.measures.base import TIME
from ngtui.wording.measurement import Measurement


def words_held(series: Measurement, last: Measurement) -> str:
    """At the end of a series, and at its highest sample if that lies within it."""
    top, mean = int(series["words"].argmax()), "mean " * (not series.point.is_one_run)
    words = f"the agents hold {last.text('words')} words, {last.text('distinct')} of them distinct"
    if top == 0 or series["words"][top] == last["words"]:
        return words
    peak, time = number(series["words"][top]), number(series.axes[TIME][top], 3)
    return f"{words}; the {mean}total was highest, {peak}, in the sample at t = {time}"


def peaks(consensus: Measurement) -> str:
    words, time, distinct = map(consensus.text, ("peak_words", "t_peak", "peak_distinct"))
    so_far = "within the cap, " * bool(consensus["capped"])
    return f"{so_far}the total words peak at {words} (t = {time}), and the distinct ones at {distinct}"
