"""A name in a traceback or a search should lead to one place."""

import re
from collections import Counter
from pathlib import Path

import epigui

MODULES = [path for path in Path(epigui.__file__).parent.rglob("*.py") if not path.name.startswith("__")]


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_two_modules_share_a_name():
    assert len(MODULES) > 100
    assert repeated(path.name for path in MODULES) == []


def test_no_two_classes_share_a_name():
    source = "\n".join(path.read_text("utf-8") for path in MODULES)
    assert repeated(re.findall(r"^class ([A-Z]\w*)", source, re.MULTILINE)) == []
