import json
from pathlib import Path


def search(problem, rng):
    share = json.loads(Path("settings.json").read_text())["share"]
    while True:
        problem.log(share=share)
        problem(rng.uniform(problem.lower, problem.upper) * share + (1 - share) * problem.lower)
