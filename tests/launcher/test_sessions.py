"""Programs that start and end MPI through sessions. support/sessions.c explains the steps."""
import pytest
from harness import BUILD, LINKS, PMSRUN, output, run

SESSIONS = BUILD / "tests/sessions"


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("steps, lines", [
    ("ospc", ["sum 6", "state 00"]), ("osckosc", ["sum 6", "sum 6"]),
    ("oscipfp", ["sum 6", "state 10", "state 11"]), ("iofpscosc", ["state 11", "sum 6", "sum 6"])])
def test_sessions_come_before_between_and_after_mpi_init_and_finalize(link, steps, lines):
    printed = output(PMSRUN, "-n", 4, "--link", link, SESSIONS, steps)
    assert sorted(printed.splitlines()) == sorted(4 * lines)


def test_a_session_needs_no_launcher():
    assert output(SESSIONS, "osc") == "sum 0\n"


def test_a_rank_that_fails_after_its_last_session_does_not_wait_for_the_others():
    assert run(PMSRUN, "-n", 1, SESSIONS, "ocx", ":", "-n", 1, SESSIONS, "osc").returncode == 3


def test_a_session_that_is_left_open_fails_the_job():
    assert run(PMSRUN, "-n", 2, SESSIONS, "os").returncode != 0


def test_a_session_after_the_last_finalize_is_told_what_to_do():
    result = run(PMSRUN, "-n", 1, SESSIONS, "ifo")
    assert result.returncode != 0
    assert "MPI_Session_init: MPI_Finalize has ended this process's part" in result.stderr
