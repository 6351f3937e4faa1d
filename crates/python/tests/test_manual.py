"""The Python examples of the manual print what they show."""

import doctest
import re
import shutil

import foxrel as fr
import pytest
from conftest import ROOT


@pytest.mark.parametrize(
    "page", ["README.md", *(f"docs/{own.name}" for own in ROOT.glob("docs/*.md") if "```pycon" in own.read_text())]
)
def test_a_page(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    test = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert failed == 0 < tried


def test_the_package_help():
    failed, tried = doctest.testmod(fr)
    assert failed == 0 < tried
