"""compare.py PTSO: Storm's answers on each exported model must lie in ptso's intervals.

Run it through `tests/storm/run`, which installs stormpy.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import stormpy

# Storm warns of every CTMC that is written in PRISM's own syntax.
stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)

HERE = Path(__file__).resolve().parent
FORMS = HERE.parent / "litmus"
TOLERANCE = 1e-7
# The one program whose runs may escape, with its bound and the most that may escape at it.
ESCAPES = {"unbounded": ("12", 1e-8)}

# The properties are read from the manual, so that what it recommends is what is tested.
MANUAL = (HERE.parent.parent / "docs" / "prism.md").read_text("utf-8").replace("\\|", "|")
DOCUMENTED = set(re.findall(r"[`']([PR][^`' ]*=\? \[[^`']*\])[`']", MANUAL))
TABLE = dict(re.findall(r"^\| ([a-z][^|]*) \| `([PR][^`]*)` \|", MANUAL, re.MULTILINE))
ASKED: set[str] = set()


def run(ptso: str, *arguments: object) -> str:
    command = [ptso, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def unescape(comment: str) -> str:
    return re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), comment)


class Export:
    """An exported model, loaded in Storm."""

    def __init__(self, text: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.sm"
            path.write_text(text, encoding="ascii")
            self.program = stormpy.parse_prism_program(path, prism_compatibility=True)
        options = stormpy.BuilderOptions(build_full=True)
        options.set_exploration_checks(True)
        self.ctmc = stormpy.build_model(self.program, options=options)
        # Storm answers conditional questions only in discrete time.
        self.dtmc = stormpy.transformations.transform_to_discrete_time_model(self.ctmc, [])[0]
        # By target. A comment gives the target's name where the label differs from it.
        found = re.findall(r'^label "(\w+)" = [^;]*;(?: // (.*))?$', text, re.MULTILINE)[1:]
        self.labels = {unescape(name or label): label for label, name in found}

    def ask(self, question: str, target: str | None = None) -> float:
        """`"T"` in the question stands for the target."""
        ASKED.add(question)
        if target is not None:
            question = question.replace('"T"', f'"{self.labels[target]}"')
        model = self.dtmc if "||" in question else self.ctmc
        asked = stormpy.parse_properties(question, self.program)[0]
        result = stormpy.model_checking(
            model, asked, only_initial_states=True, environment=stormpy.environments.exact()
        )
        return float(result.get_value(model.initial_states[0]))


def disagreements(ptso: str, file: Path, model: str) -> list[str]:
    bound, most_escaping = ESCAPES.get(file.stem, (None, 0.0))
    bounded = ["--buffer-bound", bound] if bound else []
    export = Export(run(ptso, "export", file, "--prism", "--model", model, *bounded))
    analyze = ["analyze", file, "--json", "--model", model, "--epsilon", 1e-9]
    # Unless it is asked for, a fault that cannot happen is not listed.
    asked = [f"--target={name}" for name in export.labels]
    listed, ours = (json.loads(run(ptso, *analyze, *extra))["targets"] for extra in ([], asked))
    found = [f"{it['name']} has no label" for it in listed if it["name"] not in export.labels]
    escaping = export.ask('P=? [ F "escape" ]')
    if escaping > most_escaping or (escaping > 0) != (bound is not None and model == "tso"):
        found.append(f"{escaping} of the runs escape")
    if list(export.ctmc.labeling.get_states("deadlock")):
        found.append("a state has no transition")
    for target in ours:
        name = target["name"]
        theirs = {
            "reach": export.ask(TABLE["reach"], name),
            "repeat": 1 - export.ask(TABLE["repeat, taken from 1"], name),
        }
        if theirs["reach"] > 0:
            theirs["cost"] = export.ask(TABLE["cost, otherwise"], name)
        if (theirs["reach"] == 0) != (target["reach"]["verdict"] == "never"):
            found.append(f"{target['name']}: the two differ on whether it is reachable")
            continue
        answers = [*theirs.items(), ("reach", export.ask(TABLE["reach, from above"], name))]
        if target["reach"]["lo"] == 1:
            answers.append(("cost", export.ask(TABLE["cost, where reach is 1"], name)))
        for question, value in answers:
            lo, hi = target[question]["lo"], target[question]["hi"]
            slack = TOLERANCE * hi + 1e-12 + 100 * escaping
            if hi - lo > slack or not lo - slack <= value <= hi + slack:
                found.append(f"{question}({target['name']}): Storm {value}, ptso [{lo}, {hi}]")
    return found


def broken_bounds(ptso: str) -> list[str]:
    """At a bound that many runs pass, each property is the bound that the manual says it is."""
    file = HERE / "programs" / "unbounded.ptso"
    export = Export(run(ptso, "export", file, "--prism", "--buffer-bound", 1))
    found = [] if export.ask('P=? [ F "escape" ]') > 0.1 else ["few runs escape"]
    targets = json.loads(run(ptso, "analyze", file, "--json", "--epsilon", 1e-9))["targets"]
    if not any(target["reach"]["lo"] == 1 for target in targets):
        found.append("no target is sure to be reached")
    for target in targets:
        theirs = {row: export.ask(question, target["name"]) for row, question in TABLE.items()}
        holds = [
            theirs["reach"] <= target["reach"]["hi"] + TOLERANCE,
            theirs["reach, from above"] >= target["reach"]["lo"] - TOLERANCE,
            1 - theirs["repeat, taken from 1"] <= target["repeat"]["hi"] + TOLERANCE,
            0 <= theirs["cost, otherwise"] < math.inf,
            target["reach"]["lo"] < 1
            or theirs["cost, where reach is 1"] <= target["cost"]["hi"] + TOLERANCE,
        ]
        if not all(holds):
            found.append(f"Storm {theirs}, ptso {target}")
    return found


def broken_example(ptso: str) -> list[str]:
    """The manual's opening example, with the property of its Storm command."""
    program = re.search(r"```ptso.*?\n(.*?)```", MANUAL, re.DOTALL)[1]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "example.ptso"
        file.write_text(program, encoding="utf-8")
        export = Export(run(ptso, "export", file, "--prism"))
    value = export.ask(re.search(r"--prop '(.*)'", MANUAL)[1])
    # The reader's first step would be early, so the writer has to win two fair draws in a row.
    return [] if abs(value - 0.25) < TOLERANCE else [f"Storm {value}, expected 0.25"]


def report(name: str, found: list[str]) -> bool:
    print(f"{'FAILED' if found else 'ok':6} {name}", *found, sep="\n  ")
    return bool(found)


def main(ptso: str) -> int:
    files = sorted((HERE / "programs").glob("*.ptso"))
    files += [FORMS / f"{name}.litmus" for name in ("store_buffering", "retry_loop", "spin_lock")]
    failed = 0
    for file in files:
        has_pending = re.search(r"^ *pending \w+ =", file.read_text("utf-8"), re.MULTILINE)
        for model in ["tso"] if has_pending else ["tso", "sc"]:
            failed += report(f"{file.name} under {model}", disagreements(ptso, file, model))
    failed += report("the bounds where runs escape", broken_bounds(ptso))
    failed += report("the manual's example", broken_example(ptso))
    failed += report("every property in the manual is asked", sorted(DOCUMENTED ^ ASKED))
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
