"""What `ngtui run` prints below the figure."""

import ngtui
from ngtui.figures.summary import sentences


def summary_of(source=None, **settings):
    result = ngtui.run(source, **settings)
    return sentences(result._preset, result._snapshot)


def findings_of(source=None, **settings):
    """Without the first line, which says what was simulated."""
    return summary_of(source, **settings)[1:]
