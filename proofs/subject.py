"""Loads a claim afresh over the shipped source, or over that source with one fault put in."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

import railkernel
from proofs.claims import Claim, Mutant
from proofs.world import World

SOURCE = Path(railkernel.__file__).parent
# An extension loads only once, and symbols must stay instances of one class.
_KEPT = ("railkernel._kernel", "railkernel.symbolic.symbols")


def mutated(mutant: Mutant) -> str:
    return mutant.applied_to((SOURCE / mutant.file).read_text(encoding="utf-8"))


class _Mutating:
    def __init__(self, mutant: Mutant) -> None:
        self.path, self.source = SOURCE / mutant.file, mutated(mutant)

    def find_spec(self, name: str, path: Sequence[str] | None, _: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith("railkernel.") else None
        if spec is None or spec.origin != str(self.path):
            return None
        code = compile(self.source, self.path, "exec")

        class Loader(SourceFileLoader):
            def get_code(self, fullname: str) -> CodeType:
                return code

        spec.loader = Loader(name, spec.origin)
        return spec


def install(mutant: Mutant) -> None:
    """Put the fault into its file when that is next imported."""
    sys.meta_path.insert(0, _Mutating(mutant))  # type: ignore[arg-type]


def forget(*modules: str) -> None:
    """Have the package, the claims and these modules run again when they are next imported."""
    fresh = ("railkernel.", "specs.", "proofs.harnesses.", *modules)
    for name in [it for it in sys.modules if it.startswith(fresh) and not it.startswith(_KEPT)]:
        parent, _, child = name.rpartition(".")
        vars(sys.modules.get(parent, railkernel)).pop(child, None)
        del sys.modules[name]
    for name in railkernel.__all__:
        vars(railkernel).pop(name, None)


def reloaded(claim: Claim, world: World | None, mutant: Mutant | None) -> Claim:
    """This changes what the process imports from then on, so each job has a process of its own."""
    module = claim.function.__module__
    forget(module)
    if mutant:
        install(mutant)
    if world:
        world.install(import_module("railkernel.reference.logic"))
    again: Claim = getattr(import_module(module), claim.function.__name__)
    return again
