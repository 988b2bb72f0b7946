"""Memory is estimated before it is allocated, so that an impossible request is refused instead of swapping."""

from collections.abc import Mapping

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.basics.words import size_text
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.measures.base import replicas_kept
from engine.models import model_of
from engine.networks.size import NEGLIGIBLE_BYTES, agents_of, check_generated_networks

_BYTES_PER_VALUE = 120
"""Running moments, a snapshot of them, and the text of the JSON."""


def batch_bytes(experiment: Experiment, sizes: Mapping[str, int]) -> float:
    """What one thread needs for the largest batch."""
    demands = measure_of(experiment).demands(experiment)
    return max(model_of(each).thread_bytes(each, agents_of(each, sizes), demands) for each in experiment.variants)


def affordable_workers(experiment: Experiment, sizes: Mapping[str, int], wanted: int, local: bool = True) -> int:
    """As many of the wanted workers as fit in memory. Raises InputError if the result and one local worker do not."""
    measure, kept = measure_of(experiment), replicas_kept(experiment)
    values = measure.inner_size(experiment) * len(measure.always_stored)
    result = experiment.size * values * (1 + kept) * _BYTES_PER_VALUE
    worker = local * batch_bytes(experiment, sizes)
    free = allowance.memory() if result + worker * wanted > NEGLIGIBLE_BYTES else NEGLIGIBLE_BYTES
    if result + worker > free:
        shrinking = "replicas, " * bool(kept) + "samples, " * measure.follows_time + "the steps of an axis"
        remedy = "n or degree" if worker > result else " or ".join(shrinking.rsplit(", ", 1))
        remedy += ", drop each_replica" * bool(kept and worker <= result)
        raise InputError(
            f"this needs about {size_text(result + worker)} of memory, but the job has {size_text(free)} free. "
            f"Lower {remedy}, or ask for more memory."
        )
    if local:
        check_generated_networks(experiment)
    return max(1, min(wanted, int((free - result) / max(worker, 1))))
