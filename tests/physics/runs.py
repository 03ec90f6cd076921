"""Runs the lattice programs and reads what they print."""
import csv
import re

from harness import BUILD, PMSRUN, SOURCE, output, run

SU3, MSSM, PLAN = (BUILD / "bin" / name for name in ["pms-su3", "pms-mssm", "pms-plan"])
EXAMPLES = SOURCE / "apps/physics/pms-mssm/examples"


def su3(options, ranks=1, link="shm", timeout=100):
    return output(PMSRUN, "-n", ranks, *f"--link {link}".split(), SU3, *options.split(),
                  timeout=timeout)


def run_file(example, **changes):
    """An example's text, with new values for keys at the top, or for the first of that name."""
    text = (EXAMPLES / f"{example}.toml").read_text()
    for key, value in changes.items():
        line = f"{key} = {value!r}"
        text, found = re.subn(rf"^{key} = .*", line, text, count=1, flags=re.M)
        text = text if found else f"{line}\n{text}"
    return text


def mssm(text, *options, ranks=1, link="shm", timeout=100):
    return output(PMSRUN, "-n", ranks, "--link", link, MSSM, "/dev/stdin", *options, input=text,
                  timeout=timeout)


def refusal(*command, ranks=2, **options):
    """The one line of a program's complaint."""
    result = run(PMSRUN, "-n", ranks, *command, **options)
    complaints = re.findall("^pms-[a-z0-9]+: (.*)", result.stderr, re.M)
    assert result.returncode in (1, 2) and len(complaints) == 1, result.stderr
    return complaints[0]


def rows(printed):
    return list(csv.DictReader(line for line in printed.splitlines() if not line.startswith("#")))


def mean(printed, column):
    """With its error, from the summary."""
    return tuple(map(float, re.search(rf"^# {column} = (\S+) \+- ([^,]+)", printed, re.M).groups()))


def figure(printed, name):
    return float(re.search(rf"^# {name}[^=]* = ([^ ,\n]+)", printed, re.M).group(1))


def distance(found, published):
    """In combined standard errors."""
    return abs(found[0] - published[0]) / (found[1] ** 2 + published[1] ** 2) ** 0.5


def plan(*options):
    lines = [line.split() for line in output(PLAN, *options).splitlines() if line[0] != "#"]
    return [dict(zip(lines[0], line)) for line in lines[1:]]
