import pandas as pd
import pytest

from eigengrid.engine import load_case, modes, save_case


def test_the_default_search_meets_the_target_and_saves_the_case(cli, tmp_path):
    outcome = cli("tune", "two-area", "--json", "--out", tmp_path / "tuned.json")
    result = outcome.json
    assert (outcome.status, result["reached"], result["algorithm"]) == (0, True, "gradient")
    assert result["min_damping"] == pytest.approx(modes(load_case(tmp_path / "tuned.json")).min_damping)
    assert result["min_damping"] >= 0.15
    assert result["evaluations"] > 0 < result["seconds"]
    changes = [word for name, value in result["parameters"].items() for word in ("--set", f"{name}={value}")]
    assert cli("modes", "two-area", "--json", *changes).json["min_damping"] == pytest.approx(result["min_damping"])


def test_a_miss_exits_with_one_and_says_what_limits_it(cli):
    outcome = cli("tune", "two-area", "--algorithm", "pso", "--setting", "particles=5", "--max-evaluations", 12)
    assert outcome.status == 1
    assert "Target of 15.00 % missed: the best design in 12 evaluations" in outcome.out
    assert "The limit is the mode at" in outcome.out


def test_the_highest_damping_with_lower_gains(cli):
    outcome = cli("tune", "two-area", "--target", "max", "--max-evaluations", 80, "--lower-gains", "--json")
    assert (outcome.status, outcome.json["target"]) == (0, "max")
    assert outcome.json["min_damping"] > 0.22
    assert outcome.json["evaluations"] <= 80


def test_scenarios_are_listed_with_the_result(cli):
    arguments = ("tune", "two-area", "--max-evaluations", 3, "--scenarios", "loads,outages")
    assert "IPFC1 is out with its branch" in cli(*arguments).out
    scenarios = {row["scenario"]: row for row in cli(*arguments, "--json").json["scenarios"]}
    assert len(scenarios) == 14
    assert scenarios["7-8a out"]["note"] == "IPFC1 cannot hold its set-points, and idles"


def test_placed_stabilizers_go_into_a_dyr(cli, tmp_path):
    from support import public

    raw, dyr = (public(f"psse/kundur_full/kundur_full.{suffix}") for suffix in ("raw", "dyr"))
    outcome = cli("tune", raw, "--dyr", dyr, "--place", "--target", 0.1, "--out", tmp_path / "tuned.dyr", "--json")
    assert outcome.json["added"]
    assert modes(load_case(raw, tmp_path / "tuned.dyr")).min_damping == pytest.approx(outcome.json["min_damping"])


def test_a_case_without_a_load_flow_still_prints_one_object(cli):
    outcome = cli("tune", "two-area", "--set", "7.load_mw=9000", "--json")
    assert (outcome.status, outcome.json["reached"]) == (1, False)


def test_nothing_to_tune_is_bad_input(cli, tmp_path):
    save_case(load_case("two-area").with_tables(bounds=[]), tmp_path / "case")
    outcome = cli("tune", tmp_path / "case")
    assert (outcome.status, outcome.out) == (2, "")
    assert "there is nothing to tune" in outcome.err
    assert cli("tune", tmp_path / "case", "--place").status == 0


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["tune", "--target", "15%"], "write a fraction, such as 0.15, or max"),
        (["tune", "--algorithm", "cma"], "there is no algorithm cma"),
        (["tune", "--setting", "modes"], "write NAME=value"),
        (["tune", "--scenarios", "storms"], "the choices are table, loads, outages, none"),
        (["compare", "--setting", "particles=5"], "write ALGORITHM.NAME=value"),
        (["compare", "--out", "runs.xlsx"], ".csv"),
    ],
)
def test_bad_options_get_one_message(cli, arguments, said):
    outcome = cli(*arguments, "two-area")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert said in outcome.err


def test_compare_prints_a_table_and_saves_each_run(cli, tmp_path):
    arguments = ("compare", "two-area", "--algorithms", "gradient,ga", "--seeds", 2, "--target", 0.05, "--workers", 1)
    assert "success_rate" in cli(*arguments, "--setting", "ga.individuals=8", "--out", tmp_path / "runs.csv").out
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs[["algorithm", "seed"]].to_numpy().tolist() == [["gradient", 0], ["gradient", 1], ["ga", 0], ["ga", 1]]
    assert [row["successes"] for row in cli(*arguments, "--json").json["algorithms"]] == [2, 2]
