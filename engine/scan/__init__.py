"""From an experiment to a result: plan batches, compute them, fold them together."""
