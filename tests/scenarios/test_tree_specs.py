import pytest

from scenarios.case.load import load_case
from scenarios.futures.specs import build_tree
from tests.saved_forms import faults_of


@pytest.mark.parametrize(
    ("spec", "years", "scenarios"),
    [
        ("3,2", 2, 6),
        ("[3, 2]", 2, 6),
        ("FLAT:4", 4, 1),
        ("mean: 3", 3, 1),
        ("fan:4x2", 5, 8),
        ("tree.csv", 1, 2),
    ],
)
def test_each_kind_of_tree(spec, years, scenarios):
    tree = build_tree(load_case("tiny"), spec)
    assert (tree.spec, tree.years, tree.scenarios) == (spec, years, scenarios)


def test_the_mean_path_starts_from_the_status_given():
    tree = build_tree(load_case("liner"), "mean:2", status=1.0)
    assert [node.status for node in tree.nodes] == pytest.approx([1, 0.9, 0.82])


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("20 20", "not a tree"),
        ("", "not a tree"),
        ("20,0", "has a 0"),
        ("100000", "500 bins"),
        ("9" * 5000, "500 bins"),
        ("flat:1000000000", "60 years"),
        ("2," * 60 + "2", "60 years"),
        ("500," * 9 + "500", "branches"),
        ("other.csv", "no such file"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_or_huge_tree_is_refused(spec, words):
    assert words in faults_of(build_tree, load_case("tiny"), spec)[0].message


def test_the_working_folder_comes_before_the_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tree.csv").write_text("node,parent,probability\nr,,1\na,r,1\n")
    assert build_tree(load_case("tiny"), "tree.csv").scenarios == 1
