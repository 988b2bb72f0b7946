"""What `ngtui run` prints below the figure."""

import ngtui
from ngtui.wording.summary import sentences


def computed(source=None, **settings):
    """The preset and the snapshot, which figures and sentences are made from."""
    result = ngtui.run(source, **settings)
    return result._preset, result._snapshot


def summary_of(source=None, **settings):
    return sentences(*computed(source, **settings))


def findings_of(source=None, **settings):
    """Without the first line, which says what was simulated."""
    return summary_of(source, **settings)[1:]
