"""Command lines and files of the releases. release_1.json and release_2/ have what they gave: never change those to fit."""
import json
from pathlib import Path

import pytest
from conftest import SDCUT, call
from released import SECOND, differences, observe

FIRST = json.loads(Path(__file__).with_name("release_1.json").read_text())
RUNS = json.loads((SECOND / "runs.json").read_text())


def fields(value, prefix=""):
    if isinstance(value, list):
        return {prefix}.union(*(fields(item, prefix + "[]") for item in value[:1]))
    if isinstance(value, dict):
        return set().union(*(fields(item, f"{prefix}.{key}") for key, item in value.items()))
    return {prefix}


@pytest.mark.parametrize("line", {**FIRST["runs"], **RUNS})
def test_a_released_command_line_gives_all_that_it_gave(line, tmp_path):
    now = observe(SDCUT, line, tmp_path)
    then = RUNS[line]
    # What a run reached by its time limit depends on the machine.
    assert now["exit"] == then["exit"] and differences(now, then, free=then["report"].get("status") == "time_limit") == []
    if first := FIRST["runs"].get(line):
        assert now["exit"] == first["status"] and {field.split(":")[0] for field in first["fields"]} <= fields(now["report"])
        assert set(first["files"]) <= {f"{name}:{head}" if name.endswith(".csv") else name for name, head in now["files"].items()}


@pytest.mark.parametrize("now", [{"area": None}, {"area": 0.5}, {"area": "0.4"}, {"area": True}, {}, {"area": 0.4, "seconds": None}])
def test_the_comparison_sees_a_changed_answer(now):
    assert differences({"seconds": 9, **now}, {"area": 0.4, "seconds": 1})


@pytest.mark.parametrize("flags", [FIRST["flags"], json.loads((SECOND / "flags.json").read_text())])
def test_every_released_flag_is_there(flags):
    for command in flags:
        assert set(flags[command]) <= set(call(SDCUT, command, "--help").stdout.split())
