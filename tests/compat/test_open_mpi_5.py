"""What a program meets that was built with Open MPI 5.0's header."""
import pytest
from harness import BUILD, PMSRUN, output, run

PROGRAM = [PMSRUN, "-n", 1, BUILD / "tests/open_mpi_5"]


def test_an_info_value_comes_with_its_length_and_is_cut_to_the_buffer():
    assert output(*PROGRAM, "info").splitlines() == [
        "1 6 green", "1 6 gr", "1 6 untouched", "0 16 untouched"]


def test_a_refusal_that_returns_is_printed_once():
    result = run(*PROGRAM, "return")
    assert (result.returncode, result.stdout) == (0, "refused\n")
    assert result.stderr == ("rank 0 (s000): MPI_Close_port: PMS-MPI does not support this call, "
                             "and has returned an error\n")


def test_open_mpis_split_types_follow_the_binding():
    job = [PMSRUN, "-n", 2, "--bind-to"]
    assert output(*job, "hwthread", *PROGRAM[-1:], "split") == 2 * "1 2 2 gpu 0\n"


@pytest.mark.parametrize("part", ["abort", "early"])
def test_elsewhere_it_ends_the_job_with_its_name(part):
    result = run(*PROGRAM, part)
    assert result.returncode != 0 and result.stdout == ""
    assert "MPI_Close_port: PMS-MPI does not support this call" in result.stderr
