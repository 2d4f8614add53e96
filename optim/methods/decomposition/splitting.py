"""Splitting a tree or lattice into pieces, each built when it is first needed."""

from collections import Counter

from optim.methods.decomposition.cuts import Family, FutureValue
from optim.methods.decomposition.piece import Piece
from optim.program.formulation import Formulation, Goal
from scenarios.markets.tree import Tree

_GROUPS_IN_A_TREE = 100
_GROUPS_AT_A_LATTICE_ROOT = 3


class Pieces:
    """A piece runs from a node for as long as the future is certain and shared with no other node.

    It goes by the index of its first node.
    """

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        self.tree = tree = formulation.problem.tree
        self.follows_status = tree.follows_status
        self._parents = Counter(child for node in tree.nodes for child in node.children)
        self._family_of = _families(tree)
        lasts = {self.run_from(first)[-1] for first in range(len(tree.nodes))}
        following = (tree.nodes[last].children for last in sorted(lasts))
        self.families = list(
            dict.fromkeys(self._family_of[children[0]] for children in following if children)
        )
        """The families of pieces, earliest first."""
        self._built: dict[int, Piece] = {}
        self.goal, self.floor_price = Goal(), 0.0

    def __getitem__(self, first: int) -> Piece:
        if first not in self._built:
            nodes = self.run_from(first)
            self._built[first] = Piece(self.formulation, nodes, self._outlook(nodes[-1], first), self.goal)
            if self.floor_price:
                self._built[first].aim(self.goal, self.floor_price)
        return self._built[first]

    def replace_root(self, formulation: Formulation) -> None:
        """With another today. Every cut holds on, as it is a function of the state."""
        self.formulation = formulation
        self._built.pop(0, None)

    def aim(self, goal: Goal, floor_price: float) -> None:
        """Cuts stay valid as either price rises, because no plan's value can then rise."""
        if (goal, floor_price) != (self.goal, self.floor_price):
            self.goal, self.floor_price = goal, floor_price
            for piece in self._built.values():
                piece.aim(goal, floor_price)

    def run_from(self, first: int) -> list[int]:
        nodes = [first]
        while len(children := self.tree.nodes[nodes[-1]].children) == 1 and self._is_alone(children[0]):
            nodes.append(children[0])
        return nodes

    def family_of(self, child: int) -> Family:
        return self._family_of[child]

    def family_after(self, first: int) -> Family | None:
        children = self.tree.nodes[self.run_from(first)[-1]].children
        return self._family_of[children[0]] if children else None

    def _is_alone(self, node: int) -> bool:
        return self._parents[node] == 1 and len(self._family_of[node].children) == 1

    def _outlook(self, last: int, first: int) -> FutureValue | None:
        node = self.tree.nodes[last]
        if not node.children:
            return None
        if self.formulation.tracking.cvar_until is not None:
            groups = len(node.children)  # Each child has allowances of its own.
        elif not self.follows_status:
            groups = _GROUPS_IN_A_TREE
        else:
            groups = 1 if first else _GROUPS_AT_A_LATTICE_ROOT
        odds = dict(zip(node.children, node.probabilities, strict=True))
        return FutureValue(self._family_of[node.children[0]], odds, groups)


def _families(tree: Tree) -> dict[int, Family]:
    """Nodes are of one family if they share a parent, or share one with a node that does."""
    family_of: dict[int, Family] = {}
    for children in dict.fromkeys(node.children for node in tree.nodes if node.children):
        relatives = {relative for c in children if c in family_of for relative in family_of[c].children}
        family = Family(sorted(relatives.union(children)))
        family_of |= dict.fromkeys(family.children, family)
    return family_of
