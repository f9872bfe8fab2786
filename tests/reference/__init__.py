"""Values computed with outside tools. Each file names its tool, its inputs and its tolerances."""

import json
from functools import cache
from pathlib import Path


@cache
def load(name):
    return json.loads((Path(__file__).parent / f"{name}.json").read_text())


def cases(name):
    return load(name)["cases"]


def trajectory(name, case_id):
    """The file's header and one of its cases."""
    return load(name), next(case for case in cases(name) if case["id"] == case_id)
