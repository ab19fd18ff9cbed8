"""A contract for import-linter. Its own `acyclic_siblings` also counts folders that merely share modules."""

from graphlib import CycleError, TopologicalSorter

from importlinter import Contract, ContractCheck, output


class NoCircles(Contract):
    def check(self, graph, verbose):
        # `zoo` itself imports the public names only when they are used.
        modules = [name for name in graph.modules if name.startswith("zoo.")]
        try:
            TopologicalSorter({m: graph.find_modules_directly_imported_by(m) for m in modules}).prepare()
        except CycleError as error:
            return ContractCheck(kept=False, metadata={"circle": error.args[1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" <- ".join(check.metadata["circle"]))
