import pytest

from scenarios.case.load import load_case
from scenarios.futures.specs import build_tree
from tests.saved_forms import case_with, faults_of


def tree_of(folder, rows, columns="demand"):
    text = f"node,parent,probability,{columns}\n" + rows.replace(" ", "\n")
    return build_tree(load_case(case_with(folder, tree=text)), "tree.csv")


def test_rows_may_come_in_any_order(tmp_path):
    tree = tree_of(tmp_path, "b1,b,1,4 a,now,0.25,1 a1,A,1,3 b,now,0.75,2 now,,,", "Demand: coast")
    assert [(node.name, node.year) for node in tree.nodes] == [
        ("now", 0),
        ("a", 1),
        ("b", 1),
        ("a1", 2),
        ("b1", 2),
    ]
    assert tree.reach == [1, 0.25, 0.75, 0.25, 0.75]
    assert tree.nodes[4].multipliers == {"demand:Coast": 4}


def test_a_branch_that_cannot_happen_is_left_out(tmp_path):
    tree = tree_of(tmp_path, "r,,1, u,r,0, u1,u,1, U,r,1, U1,U,1,")
    assert [node.name for node in tree.nodes] == ["r", "U", "U1"]


def test_a_column_of_notes_is_no_slip_for_node(tmp_path):
    assert tree_of(tmp_path, "r,,1,today a,r,1,later", "note").years == 1


def test_rounded_thirds_are_scaled_to_one(tmp_path):
    tree = tree_of(tmp_path, "r,,1, a,r,0.333, b,r,0.333, c,r,0.333,")
    assert tree.nodes[0].probabilities == pytest.approx([1 / 3] * 3, abs=1e-15)


@pytest.mark.parametrize(
    ("rows", "row", "words"),
    [
        ("r,,1, a,r,0.5, b,r,0.4,", 3, "sum to 0.9"),
        ("r,,1, a,r,0,", 3, "sum to 0"),
        ("r,,0.5, a,r,1,", 2, "root's probability"),
        ("r,,1, a,r,,", 3, "value is needed"),
        ("r,,1, a,r,1,-2", 3, "at least 0"),
        ("r,,1, a,r,1,inf", 3, "finite"),
        ("r,,1, a,r,1, b,c,1, c,b,1,", 4, "cycle"),
        ("r,,1, a,r,0.5, b,r,0.5, a1,a,1,", 4, "ends in year 1"),
        ("root,,1, a,rot,1,", 3, "Did you mean 'root'?"),
        ("r,,1, a,r,0.5, a,r,0.5,", 4, "listed twice"),
        ("r,,1, s,,1,", None, "2 nodes have none"),
        ("a,b,1, b,a,1,", None, "there is none"),
        ("r,,1,", None, "0 years"),
        ("0,,1, " + " ".join(f"{n + 1},{n},1," for n in range(3000)), None, "3,000 years"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_tree_is_refused_with_its_row(tmp_path, rows, row, words):
    (fault,) = faults_of(tree_of, tmp_path, rows)
    assert fault.row == row
    assert words in str(fault)


@pytest.mark.parametrize(("column", "remedy"), [("demand:Cost", "'demand:Coast'"), ("bunkers", "fuel_price")])
def test_an_unknown_multiplier_is_never_set_aside(tmp_path, column, remedy):
    (fault,) = faults_of(tree_of, tmp_path, "r,,1, a,r,1,2", column)
    assert fault.column == column
    assert remedy in fault.remedy
