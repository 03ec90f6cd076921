import collections
import os
import pty
import random

from harness import PMSRUN, SCENARIO, output, run, started


def test_ten_mebibytes_reach_a_slow_rank_0_exactly_and_no_other_rank():
    data = random.Random(1).randbytes(10 << 20)
    assert output(PMSRUN, "-n", 4, SCENARIO, "copy-input", input=data, text=False) == data


def test_lines_written_in_pieces_stay_whole():
    lines = output(PMSRUN, "-n", 8, SCENARIO, "pieces").splitlines()
    assert collections.Counter(lines) == {f"<{rank}>" * 5: 200 for rank in range(8)}


def test_a_prompt_appears_before_its_answer_is_typed():
    with started(PMSRUN, "-n", 4, SCENARIO, "prompt") as job:
        assert job.stdout.read(6) == "beta? "
        assert job.communicate("6.0\n", timeout=20) == ("got 6.0\n", "")


def test_a_prompt_works_on_a_terminal():
    process_id, terminal = pty.fork()
    if process_id == 0:
        os.execv(PMSRUN, [PMSRUN, "-n", "4", SCENARIO, "prompt"])
    screen = b""
    while b"got 6.0" not in screen:
        screen += os.read(terminal, 100)
        if screen == b"beta? ":
            os.write(terminal, b"6.0\n")
    assert os.waitpid(process_id, 0)[1] == 0
    os.close(terminal)


def test_output_and_errors_stay_apart_and_an_unfinished_line_is_kept():
    result = run(PMSRUN, "-n", 2, "sh", "-c", "printf out; echo error >&2")
    assert (result.stdout, result.stderr) == ("out\nout", "error\nerror\n")


def test_a_reader_that_leaves_ends_the_job_quietly():
    with started(PMSRUN, "-n", 4, "yes") as job:
        assert job.stdout.readline() == "y\n"
        job.stdout.close()
        assert (job.wait(20), job.stderr.read()) == (141, "")


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        result = run(PMSRUN, "-n", 2, SCENARIO, "hello", stdout=full)
    assert result.returncode != 0
    assert "No space left" in result.stderr
