"""Memory is estimated before it is allocated, so that an impossible request is refused instead of swapping."""

import math
from collections.abc import Mapping

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.basics.words import size_text
from engine.experiment import Experiment, Setup
from engine.measures import measure_of
from engine.measures.base import most_replicas, replicas_kept
from engine.measures.classes import expected_classes
from engine.models import model_of
from engine.models.base import Demands
from engine.networks.size import NEGLIGIBLE_BYTES, agents_of, check_generated_networks

_BYTES_PER_VALUE = 120
"""For the running moments of one number in the result, a snapshot of them, and its text in the JSON."""
_BYTES_PER_OBSERVATION = 130
"""For one class of one cell at one time, while a batch is computed."""
MOST_REPLICA_VALUES_HELD = 1 << 24
"""Without `each_replica`, a result keeps the values of its replicas only if they are no more than this."""


def batch_bytes(experiment: Experiment, sizes: Mapping[str, int]) -> float:
    """What one thread needs for the largest batch."""
    demands = measure_of(experiment).demands(experiment.setup)
    return max(_variant_bytes(variant, sizes, demands) for variant in experiment.variants)


def _variant_bytes(variant: Setup, sizes: Mapping[str, int], demands: Demands) -> float:
    model, agents = model_of(variant), agents_of(variant, sizes)
    playing = model.thread_bytes(variant, agents, demands)
    if not variant.class_axis:
        return playing
    cells = min(model.batching(variant, agents, demands).cells, variant.size) * int(variant.runs)
    return playing + cells * demands.samples * expected_classes(variant, sizes) * _BYTES_PER_OBSERVATION


def affordable_workers(
    experiment: Experiment, sizes: Mapping[str, int], wanted: int, local: bool = True, classes: int = 1
) -> int:
    """As many of the wanted workers as fit in memory. Raises InputError if the result and one local worker do not.

    `classes` is how many `by` makes, if the networks have been read already.
    """
    measure, kept = measure_of(experiment), replicas_kept(experiment)
    by = experiment.class_axis
    classes = max(classes, *(expected_classes(variant, sizes) for variant in experiment.variants))
    # A time axis may be too long to allocate, so its length is taken from the settings.
    samples = measure.demands(experiment.setup).samples
    within_cell = samples if measure.follows_time else math.prod(map(len, measure.inner_axes(experiment).values()))
    values = within_cell * classes * (len(measure.stored(experiment)) + (by in ("group", "degree")))
    result = experiment.size * values * (1 + kept) * _BYTES_PER_VALUE
    replica_values = experiment.size * values * most_replicas(experiment)
    if not kept and experiment.size * values < replica_values <= MOST_REPLICA_VALUES_HELD:
        result += 8 * replica_values
    worker = batch_bytes(experiment, sizes) if local else 0
    free = allowance.memory() if result + worker * wanted > NEGLIGIBLE_BYTES else NEGLIGIBLE_BYTES
    if result + worker > free:
        remedy = _smaller_batch(experiment) if worker > result else _smaller_result(experiment, classes)
        raise InputError(
            f"this needs about {size_text(result + worker)} of memory, but the job has {size_text(free)} free. "
            f"Lower {remedy}, or ask for more memory."
        )
    if local:
        check_generated_networks(experiment)
    return max(1, min(wanted, int((free - result) / max(worker, 1))))


def _smaller_batch(experiment: Experiment) -> str:
    """The parameters to lower."""
    remedy = "names, n or degree" if experiment.has_many_names else "n or degree"
    if experiment.class_axis and any(variant.runs > 1 for variant in experiment.variants):
        return f"runs, samples, {remedy}" if measure_of(experiment).follows_time else f"runs, {remedy}"
    return remedy


def _smaller_result(experiment: Experiment, classes: int) -> str:
    remedy = "samples or the steps of an axis" if measure_of(experiment).follows_time else "the steps of an axis"
    if replicas_kept(experiment):
        remedy = f"replicas, {remedy}, drop each_replica"
    if by := experiment.class_axis:
        remedy += f" (by={by} makes about {classes:,} classes)"
    return f"{remedy}, use by=degree or by=group" if by == "node" else remedy
