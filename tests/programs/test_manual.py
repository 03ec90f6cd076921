"""That the manual and the programs agree."""
import os
import re
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SOURCE, output, run

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
OPTION = r"(?<![\w-])--?[A-Za-z][\w-]*"


def test_the_man_page_has_pmsruns_options_and_no_others():
    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=999n",
               BUILD / "share/man/man1/pmsrun.1")
    assert page.stderr == ""
    # --help leaves these to the manual, and test_mpirun.py runs them.
    streams = (SOURCE / "docs/mpirun.md").read_text().split("### Streams")[1].split("###")[0]
    listed = output(PMSRUN, "--help") + " ".join(re.findall("`(.*?)`", streams))
    assert set(re.findall(OPTION, page.stdout)) == set(re.findall(OPTION, listed))


@pytest.mark.parametrize("page", [*PAGES, SOURCE / "CONTRIBUTING.md", SOURCE / "CHANGELOG.md"],
                         ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, _, anchor in (link.partition("#")
                            for link in re.findall(r"\]\(([^)]+)\)", page.read_text())):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_print_what_the_page_shows(page):
    Path("examples").symlink_to(SOURCE / "examples")
    sessions = "".join(re.findall(r"```console\n(.*?)```", (SOURCE / page).read_text(), re.S))
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", sessions, re.M)
    assert len(steps) > 1
    for command, shown in steps:
        assert output("sh", "-c", command, stderr=subprocess.STDOUT,
                      env={**os.environ, "PATH": f"{BUILD}/bin:{os.environ['PATH']}"}) == shown
