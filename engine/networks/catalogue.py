"""The networks of one experiment: generated afresh for each replica, or read once and shared."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import Note, printable
from engine.compiled.randomness import Seed
from engine.experiment import Experiment, Setup
from engine.experiment.parameters import GENERATED_NETWORKS, RANDOM_NETWORKS
from engine.experiment.reading import FILE_PARAMETERS, is_file
from engine.game.rounding import rounded_shares
from engine.networks.generators import generate
from engine.networks.graph import Graph
from engine.networks.inputs import Inputs, Recipe
from engine.networks.node_attributes import NodeAttributes
from engine.networks.source import open_binary


class Networks:
    def __init__(self) -> None:
        self.inputs = Inputs()
        self.sizes: dict[str, int] = {}
        """The number of nodes of each network that was read."""
        self._graphs: dict[Recipe, Graph] = {}
        self._attributes: dict[Recipe, NodeAttributes] = {}
        """The node attributes of generated networks that come with a table of people."""
        self._missing_files: dict[str, str] = {}  # each with the parameter that names it
        self.warnings: list[Note] = []

    @property
    def notes(self) -> list[str]:
        return list(map(str, self.warnings))

    def __getstate__(self) -> dict[str, Any]:
        """A worker needs the graphs, but not what they were made from."""
        return self.__dict__ | {"inputs": Inputs()}

    @staticmethod
    def _variants_with_inputs(experiment: Experiment) -> list[Setup]:
        agents = (each for each in experiment.variants if each.has_agents)
        return [each for each in agents if each["network"] not in GENERATED_NETWORKS or each["nodes"] or each["group"]]

    def identities(self, experiment: Experiment, known: Mapping[str, str]) -> dict[str, str]:
        """The SHA-256 of each input file. One that has gone keeps its `known` value, so its results still open."""
        found, variants = {}, self._variants_with_inputs(experiment)
        parameters = {each[key]: key for each in variants for key in FILE_PARAMETERS if is_file(key, each[key])}
        for name, parameter in parameters.items():
            if name in known and not Path(name).exists():
                found[name] = known[name]
                self._missing_files[name] = parameter
                continue
            with open_binary(Path(name), parameter) as file:
                found[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return found

    def load(self, experiment: Experiment, announce: Callable[[str], None]) -> None:
        if name := min(self._missing_files, default=None):
            raise InputError(
                f"the folder needs {printable(name)} to go on, and no file with that content is there or near the "
                f"folder. Put it in or beside the folder, or give its new path as {self._missing_files[name]}=FILE."
            )
        for variant in self._variants_with_inputs(experiment):
            if (recipe := Recipe.of(variant)) in self._graphs or recipe in self._attributes:
                continue
            prepared = self.inputs.prepare(recipe, announce)
            if prepared.graph:
                self._graphs[recipe] = prepared.graph
                self.sizes[recipe.network] = max(prepared.whole_size, self.sizes.get(recipe.network, 0))
            else:
                self._attributes[recipe] = prepared.node_attributes
            self.note([*prepared.notes, *prepared.table_notes])
        self.note_rounding(experiment)

    def note_rounding(self, experiment: Experiment) -> None:
        """Notes the shares that were rounded to whole agents, for each network whose size is known by now."""

        def agents_in(variant: Setup) -> int:
            recipe = Recipe.of(variant)
            return self._graphs[recipe].nodes if recipe in self._graphs else recipe.size

        self.note(map(Note, rounded_shares(experiment, agents_in)))

    def note(self, notes: Iterable[Note]) -> None:
        self.warnings += [note for note in notes if note not in self.warnings]

    def graph(self, setup: Setup, seed: Seed) -> Graph:
        if setup.network not in GENERATED_NETWORKS:
            return self._graphs[Recipe.of(setup)]
        return generate(setup, seed, self._attributes[Recipe.of(setup)] if setup.nodes else None)

    def graphs(self, setup: Setup, seeds: Sequence[Seed]) -> Iterable[Graph]:
        """The graphs of several replicas. Random ones are generated one at a time, as they are needed."""
        if setup.network in RANDOM_NETWORKS:
            return (self.graph(setup, seed) for seed in seeds)
        return [self.graph(setup, seed) for seed in seeds[:1]] * len(seeds)
