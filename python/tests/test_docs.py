import doctest
import re
import shutil
from pathlib import Path

import pytest

import wldmt


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_work_as_written(repository, page):
    text = (repository / page).read_text(encoding="utf-8")
    shutil.copytree(repository / "examples", "examples")
    for name, content in re.findall(r"(?s)```(?:python|toml)\n# (\S+)\n(.*?)```", text):
        Path(name).write_text(content)
    examples = "\n".join(re.findall(r"(?s)```pycon\n(.*?)```", text))
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, page, page, 0))
    assert tried > 0 and failed == 0


def test_the_docstring_works_as_written():
    failed, tried = doctest.testmod(wldmt)
    assert tried > 0 and failed == 0
