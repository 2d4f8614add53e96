"""Where a tree or lattice splits into pieces, and which of them form a family."""

from collections import Counter

from optim.methods.decomposition.cuts import Family, FutureValue
from scenarios.markets.tree import Tree

_GROUPS_IN_A_TREE = 100
_GROUPS_AT_A_LATTICE_ROOT = 3


class Partition:
    """A piece runs from a node for as long as the future is certain and shared with no other node.

    Where each child `has_allowances` of its own, it also has its own estimate.
    """

    def __init__(self, tree: Tree, has_allowances: bool) -> None:
        self._tree, self._has_allowances = tree, has_allowances
        self.follows_status = tree.follows_status
        self._parents = Counter(child for node in tree.nodes for child in node.children)
        self._family_of = _families(tree)
        lasts = {self.run_from(first)[-1] for first in range(len(tree.nodes))}
        following = (tree.nodes[last].children for last in sorted(lasts))
        self.families = list(
            dict.fromkeys(self._family_of[children[0]] for children in following if children)
        )
        """The families of pieces, earliest first."""

    def run_from(self, first: int) -> list[int]:
        nodes = [first]
        while len(children := self._tree.nodes[nodes[-1]].children) == 1 and self._is_alone(children[0]):
            nodes.append(children[0])
        return nodes

    def family_of(self, child: int) -> Family:
        return self._family_of[child]

    def family_after(self, first: int) -> Family | None:
        children = self._tree.nodes[self.run_from(first)[-1]].children
        return self._family_of[children[0]] if children else None

    def outlook(self, first: int) -> FutureValue | None:
        """A new view of the children that follow a piece."""
        node = self._tree.nodes[self.run_from(first)[-1]]
        if not node.children:
            return None
        if self._has_allowances:
            groups = len(node.children)
        elif not self.follows_status:
            groups = _GROUPS_IN_A_TREE
        else:
            groups = 1 if first else _GROUPS_AT_A_LATTICE_ROOT
        odds = dict(zip(node.children, node.probabilities, strict=True))
        return FutureValue(self._family_of[node.children[0]], odds, groups)

    def _is_alone(self, node: int) -> bool:
        return self._parents[node] == 1 and len(self._family_of[node].children) == 1


def _families(tree: Tree) -> dict[int, Family]:
    """Nodes are of one family if they share a parent, or share one with a node that does."""
    family_of: dict[int, Family] = {}
    for children in dict.fromkeys(node.children for node in tree.nodes if node.children):
        relatives = {relative for c in children if c in family_of for relative in family_of[c].children}
        family = Family(sorted(relatives.union(children)))
        family_of |= dict.fromkeys(family.children, family)
    return family_of
