"""pmsrun's hostfiles, rankfiles and files of programs and parameters, as people save them."""
from pathlib import Path

import pytest
from harness import PMSRUN, run

FILES = {"--hostfile": "ada slots=2", "--rankfile": "rank 0=ada slot=0", "--app": "-n 2 true",
         "--tune": "orte_tag_output = 1"}


def read(option, content):
    Path("f").write_bytes(content)
    return run(PMSRUN, "--agent", "false", "--do-not-launch", "--show-map", option, "f")


@pytest.mark.parametrize("option, line", FILES.items())
def test_utf_8_is_read_and_other_text_is_refused_with_its_line(option, line):
    clean = read(option, line.encode())
    saved = read(option, f"# caf\xe9\r\n{line}\r\n".encode("utf-8-sig"))
    assert (clean.returncode, saved.returncode, saved.stdout) == (0, 0, clean.stdout)
    for content, cause in [(line.encode("utf-16"), "f:1: this is not UTF-8"),
                           (f"{line}\n# caf\xe9".encode("latin-1"), "f:2: this is not UTF-8"),
                           (f"# a\r{line}\r".encode(), "f:1: a line must end with LF"),
                           (f"\n{line}".replace(" ", "\xa0", 1).encode(), "f:2: ")]:
        result = read(option, content)
        assert result.returncode == 2 and cause in result.stderr, content
