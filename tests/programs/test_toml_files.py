"""The three programs that read TOML take the same text, and refuse the same."""
import dataclasses
import re
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, run


@dataclasses.dataclass
class Reader:
    """Line 2 of each text has a string, and line 3 a number."""
    command: list
    text: str
    description: str
    status: int = 1

    def read(self, content, name="f.toml"):
        if content is not None:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return run(*self.command, name, errors="replace")

    def outcome(self, content):
        result = self.read(content)
        assert result.returncode == 0, (content, result.stderr)
        return [line for line in result.stdout.splitlines() if not line.startswith("#")]

    def refusal(self, content, name="f.toml"):
        result = self.read(content, name)
        assert (result.returncode, result.stdout) == (self.status, ""), result.stderr
        return re.fullmatch(rf"{self.command[0].name}: (.{{,400}})\n", result.stderr)[1]


READERS = {
    "cluster": Reader([PMSRUN, "--agent", "false", "--show-map", "--machine"],
                      'version = 1\nmesh = "1x1x1"\nslots = 2\n[[host]]\nname = "ada"\n',
                      "a machine file for pmsrun --machine", status=2),
    "run": Reader([BUILD / "bin/pms-mssm"],
                  'version = 1\nlattice = "2x2x2x2"\nsweeps = 2\n[su2]\nbeta = 2.5\n',
                  "a run file for pms-mssm"),
    "plan": Reader([BUILD / "bin/pms-plan", "--lattice", "4x4x4x4", "--machine"],
                   'version = 1\nmesh = "1x1x1"\nmflops = 2\nmemory_mb = 8\nlatency_us = 0\n'
                   'bandwidth_mb_s = 1\nduplex = true\n', "a machine file for pms-plan --machine")}
pytestmark = pytest.mark.parametrize("reader", READERS.values(), ids=READERS)


def test_utf_8_reads_alike_however_it_is_saved(reader):
    text = reader.text
    windows = text.replace("\n", "\r\n")
    expected = reader.outcome(text)
    assert len(expected) > 1
    for content in [text.encode("utf-8-sig"), windows, windows.rstrip().encode("utf-8-sig"),
                    text.replace("\n", " # caf\xe9's\xa0\u03b2 \"[[[" + "." * 200 + "\n"),
                    re.sub(r"(?m)^\[*\w+", lambda key: key[0].upper(), text)]:
        assert reader.outcome(content) == expected


def test_other_text_is_refused_with_its_line_and_the_cause(reader):
    text = reader.text
    for content in map(text.encode, ["utf-16", "utf-16-le", "utf-16-be", "utf-32"]):
        assert reader.refusal(content) == "f.toml:1: this is not UTF-8 text; save it as such"
    assert reader.refusal(f"# a\r\n# b\r{text}") == (
        "f.toml:2: a line must end with LF or CR LF, not with CR alone")
    assert reader.refusal(f"```toml\n{text}```").startswith("f.toml:1: this is not valid TOML")
    for line, column in [("a\xa0= 2", 2), ("a =\u202f2", 4), ("a = 2\u200b", 6), ("\ufeffa = 2", 1),
                         ("a = \u22122", 5), ("a = \u201c2\u201d", 5), ("\u03b2 = 2", 1)]:
        assert re.match(f"f.toml:2: this is not valid TOML: .* in column {column} is not ASCII",
                        reader.refusal(f"# caf\xe9\n{line}\n{text}")), line


def test_a_bad_line_is_refused_with_its_number_and_the_cause(reader):
    lines = reader.text.encode().splitlines(keepends=True)
    key = lines[2].split()[0].decode()
    # Python's parser leaves the size of numbers to its caller.
    too_big = f"{key} must be a " if reader is READERS["plan"] else "this is not valid TOML: "
    for line, cause in [
            (f"{key} = " + "[" * 10**5, "this is not valid TOML: "),
            (f"{key} = " + "{a = " * 10**4, "this is not valid TOML: "),
            ("a" + ".a" * 10**5 + " = 1", "a line may have at most 256 dots"),
            ("[a" + ' . "a"' * 10**5 + "]", "a line may have at most 256 dots"),
            (f"{key} = " + "9" * 5000, "this is not valid TOML: "),
            (f"{key} = {2**63}", too_big),
            (f"{key} = -1e999", too_big),
            ("\udce9 = 2", "this is not UTF-8 text; save it as such"),
            (f"{key} = 2 # caf\udce9", "this is not UTF-8 text; save it as such"),
            (f"{key} = \0", "this is not UTF-8 text; save it as such"),
            (f"{key} 2", "this is not valid TOML: "),
            (f"{key} = '2'", f"{key} must be a "),
            (f"{key} = true", f"{key} must be a "),
            (f"{key} = nan", f"{key} must be a "),
            ("colour = 2", "there is no key 'colour'; the keys are version, "),
            ("VERSION = '1'", "this release reads files with version = 1, without quotes"),
            ("Version = 1.0", "this release reads files with version = 1")]:
        content = b"".join([*lines[:2], line.encode(errors="surrogateescape") + b"\n", *lines[3:]])
        assert reader.refusal(content).startswith(f"f.toml:3: {cause}"), line[:40]
    assert reader.refusal(reader.text.replace(f"{key} =", f"{key.upper()} = 2\n{key} =")) == (
        f"f.toml:4: '{key}' is given twice")


def test_what_is_no_toml_file_is_refused_with_the_cause(reader):
    assert reader.refusal(None) == "cannot read f.toml: No such file or directory"
    assert reader.refusal(None, ".") == "cannot read .: Is a directory"
    assert reader.refusal(None, "/dev/zero") == "/dev/zero is longer than 16 MiB"
    assert reader.refusal("# soon\n") == f"f.toml is empty; it should be {reader.description}"
    deepest = ("a" + ".a" * 256 + " = [\n{") * 127 + "a = 1" + "}]" * 127
    assert reader.refusal(deepest).startswith("f.toml:")


def test_another_programs_file_is_named_as_such(reader):
    for other in READERS.values():
        if other is not reader:
            assert reader.refusal(other.text) == (
                f"f.toml is {other.description}, not {reader.description}")
    assert ("to --hostfile" in reader.refusal("ada slots=2\nbohr\n")) == (PMSRUN in reader.command)
