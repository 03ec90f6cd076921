"""Other launchers' options for the standard streams."""
import os
import random
import re
import socket
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import PMSRUN, output, run

BOTH_STREAMS = ["sh", "-c", "[ $PMS_RANK != 1 ] || { echo out; echo err >&2; }"]
DATE = r"\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}"
JOB = r"pmsrun-[^,/]+@1"
links = pytest.mark.parametrize("link", ["shm", "tcp"])


def launch(line, *command, **options):
    """`line` has pmsrun's options, and variables as NAME=VALUE in capitals."""
    variables = [word for word in line.split() if re.match(r"[A-Z]\w*=", word)]
    arguments = [word for word in line.split() if word not in variables]
    return run("env", *variables, PMSRUN, "-n", 2, *arguments, *command, **options)


def files():
    return {re.sub(JOB, "JOB", str(path)): path.read_text()
            for path in Path().rglob("*") if path.is_file() and path.stat().st_size != 0}


@links
@pytest.mark.parametrize("line, label", [
    ("--tag-output", r"\[1,1\]<STREAM>:"),
    ("OMPI_MCA_orte_tag_output=true", r"\[1,1\]<STREAM>:"),
    ("OMPI_MCA_orte_tag_output=0", ""),
    ("--timestamp-output", DATE + "<STREAM>:"),
    ("OMPI_MCA_orte_timestamp_output=1 -tag-output", DATE + r"\[1,1\]<STREAM>:"),
    ("--output TAG,time", rf"\[{DATE}\]\[1,1\]<STREAM>: "),
    ("--output rank", r"\[1\]<STREAM>: "),
    ("--output tag-d", rf"\[{JOB},1\]\[[^:]+:[1-9]\d*\]<STREAM>: "),
    ("-l", r"\[1\] "),
    ("-prepend-pattern %r/%g/%p/%h/%t%%", rf"1/0/0/{socket.gethostname()}/\d+%"),
    ("MPIEXEC_PREFIX_DEFAULT=1", r"1(\(err\))?>"),
    ("MPIEXEC_PREFIX_STDOUT=stdout%d: MPIEXEC_PREFIX_STDERR=stderr%d:", "STREAM1:"),
])
def test_lines_get_their_labels(link, line, label):
    result = launch(f"--link {link} {line}", *BOTH_STREAMS)
    assert re.fullmatch(label.replace("STREAM", "stdout") + "out\n", result.stdout)
    assert re.fullmatch(label.replace("STREAM", "stderr") + "err\n", result.stderr)


@links
@pytest.mark.parametrize("line, written, printed", [
    ("--output-filename a%r", {"a%r/1/rank.1/stdout": "out\n", "a%r/1/rank.1/stderr": "err\n"},
     ("out\n", "err\n")),
    ("OMPI_MCA_orte_output_filename=a:nojobid,nocopy --merge-stderr-to-stdout",
     {"a/rank.1/stdout": "out\nerr\n"}, ("", "")),
    ("--output dir=a", {"a/JOB/rank.1/stdout": "out\n", "a/JOB/rank.1/stderr": "err\n"},
     ("out\n", "err\n")),
    ("--output file=a:nocopy", {"a.JOB.1.out": "out\n", "a.JOB.1.err": "err\n"}, ("", "")),
    ("-l -outfile-pattern out.%r", {"out.1": "[1] out\n"}, ("", "[1] err\n")),
    ("-errfile errors", {"errors": "err\n"}, ("out\n", "")),
    ("--copies 2 -outfile log -errfile /dev/null", {"log.0": "out\n", "log.1": "out\n"}, ("", "")),
    ("--copies 2 --output-filename a:nocopy --output merge",
     {"a/1/rank.1/stdout": "out\nerr\n", "a/2/rank.1/stdout": "out\nerr\n"}, ("", "")),
    ("--merge-stderr-to-stdout", {}, ("out\nerr\n", "")),
])
def test_output_goes_where_it_is_sent(link, line, written, printed):
    result = launch(f"--link {link} {line}", *BOTH_STREAMS)
    assert (files(), (result.stdout, result.stderr)) == (written, printed)


def test_ranks_and_streams_share_a_file_which_is_emptied_first():
    Path("log").write_text("old\n" * 100)
    launch("-outfile log -errfile ./log", "sh", "-c", "echo out; echo err >&2")
    assert sorted(Path("log").read_text().split()) == ["err", "err", "out", "out"]


def test_the_launchers_messages_stay_out_of_merged_output():
    result = launch("--merge-stderr-to-stdout", "sh", "-c", "exit 3")
    assert (result.stdout, "exited with status 3" in result.stderr) == ("", True)


def test_errors_are_labelled_as_such_also_in_one_log():
    result = launch("--tag-output", *BOTH_STREAMS, stderr=subprocess.STDOUT)
    assert sorted(result.stdout.split()) == ["[1,1]<stderr>:err", "[1,1]<stdout>:out"]


def test_raw_output_gets_no_newline_put_in():
    assert launch("--output :raw", "printf", "a").stdout == "aa"


@links
@pytest.mark.parametrize("option", ["--xml", "--xml-file job.xml"])
def test_xml_is_well_formed_and_holds_the_exact_text(link, option):
    script = r"printf 'a<&>\t\n\303'; sleep 0.1; printf '\251'; echo e >&2"
    result = launch(f"--link {link} {option}", "sh", "-c", script)
    root = ElementTree.fromstring(files().get("job.xml", "") + result.stdout)
    for stream, text in [("stdout", "a<&>\t\né"), ("stderr", "e\n")]:
        assert "".join(each.text for each in root.findall(stream + "[@rank='1']")) == text
    assert (root.tag, result.stderr) == ("mpirun", "")


@links
@pytest.mark.parametrize("reader, sizes", [("1", (0, 1)), ("all", (1, 1)), ("none", (0, 0))])
def test_the_input_goes_to_the_ranks_that_are_named(link, reader, sizes):
    data = random.Random(3).randbytes(1 << 20)
    launch(f"--link {link} --stdin {reader}", "sh", "-c", "cat >$PMS_RANK", input=data, text=False)
    assert [Path(str(rank)).read_bytes() for rank in (0, 1)] == [data * size for size in sizes]


def test_a_rank_that_does_not_read_holds_up_no_other():
    script = "[ $PMS_RANK = 0 ] && wc -c && touch read; until [ -e read ]; do sleep 0.05; done"
    assert launch("--stdin all", "sh", "-c", script, input="x" * 999999).stdout == "999999\n"


@pytest.mark.parametrize("line, cause", [
    ("--stdin 2", "the job has ranks 0 to 1"),
    ("--stdin some", "a rank, all or none"),
    ("--output ta", "takes tag, tag-detailed"),
    ("--output dir", "needs the name"),
    ("--output-filename a:b", "nojobid and nocopy"),
    ("-prepend-pattern %x", "knows %r"),
    ("--stream-buffering 3", "0 (none), 1 (lines) or 2 (full)"),
    ("--xterm 0", "pmsrun -n N xterm"),
    ("--max-restarts 1", "--enable-recovery"),
    ("--forward-signals SIGKILL", "cannot be forwarded"),
    ("--forward-signals SIGNAL", "is no signal"),
    ("--timeout nan", "--timeout takes"),
    ("PMS_GRACE=-1", "PMS_GRACE takes"),
    ("MPIEXEC_TIMEOUT=soon", "MPIEXEC_TIMEOUT takes"),
    ("OMPI_MCA_orte_tag_output=perhaps", "takes 0 or 1"),
])
def test_a_bad_value_is_refused_before_anything_runs(line, cause):
    result = launch(line, "touch", "ran")
    assert (result.returncode, os.listdir()) == (2, [])
    assert cause in result.stderr


@pytest.mark.parametrize("name, cause", [("/dev/null/log", "Not a dir"), ("/dev/full", "No space")])
def test_a_file_that_cannot_be_written_is_named(name, cause):
    result = launch(f"-outfile {name}", "echo")
    assert result.returncode == 1
    assert f"cannot write {name}: {cause}" in result.stderr


def test_ranks_get_the_variables_of_other_launchers():
    script = "echo $OMPI_COMM_WORLD_NODE_RANK $MPI_LOCALRANKID $MPI_LOCALNRANKS $OMPI_UNIVERSE_SIZE"
    lines = output(PMSRUN, "-n", 2, "sh", "-c", script).splitlines()
    assert sorted(lines) == ["0 0 2 2", "1 1 2 2"]
