"""How a user sees and overrides the table of choices."""
import os
import re
import shutil
from pathlib import Path

import pytest
from harness import BUILD, OPEN_MPI, PMSRUN, SOURCE, output, run, unshare

CHOICES = BUILD / "tests/choices"


def values(name, *command, **variables):
    """What each rank reads through MPI_T."""
    return re.findall(rf"^{name} (\S+)", output(*command, env={**os.environ, **variables}), re.M)


@pytest.mark.parametrize("text, value", [
    ("eager_limit=16K", 16384), ("eager_limit=16KiB", 16384), ("Eager_Limit=16kb,", 16384),
    (" allreduce = halving , eager_limit = 16 k ", 16384), ("eager_limit=100B", 100),
    ("eager_limit=1,eager_limit=2", 2), ("eager_limit=1,eager_limit=auto", 262144), ("", 262144)])
def test_the_variable_is_read_as_users_type_it(text, value):
    assert values("eager_limit", CHOICES, "list", PMS_CHOICES=text) == [str(value)]


def test_a_time_has_its_own_units():
    for text, value in (("2ms", "2000"), ("7 us", "7")):
        assert values("spin_time", CHOICES, "list", PMS_CHOICES=f"spin_time={text}") == [value]


@pytest.mark.parametrize("text, cause", [
    ("alreduce=halving", "there is no choice 'alreduce'; pmsrun --show-choices lists them"),
    ("allreduce=ring", "allreduce takes auto, shared, "),
    ("allreduce=bruck", "halving, "),
    ("allreduce=", "not ''"),
    ("allreduce", "takes NAME=VALUE"),
    ("allreduce=halving eager_limit=1", "not 'halving eager_limit=1'"),
    ("eager_limit=", "eager_limit takes 0 to 1073741824 bytes"),
    ("eager_limit=2G", "eager_limit takes 0 to 1073741824 bytes"),
    ("tree_piece=1", "tree_piece takes 64 to "),
    ("spin_time=1K", "microseconds, or a whole number of ms"),
    ("eager_limit=-1", "not '-1'"),
    ("eager_limit=1.5K", "a whole number of K, M or G"),
    ("eager_limit=16ms", "a whole number of K, M or G"),
    ("eager_limit=17179869184G", "not '17179869184g'"),
    ("few_ranks=1K", "few_ranks takes 0 to ")])
def test_a_bad_choice_is_named_before_anything_starts(text, cause):
    by_option = run(PMSRUN, "--choose", text, "touch", "started")
    by_variable = run(PMSRUN, "touch", "started", env={**os.environ, "PMS_CHOICES": text})
    for result, source in ((by_option, "--choose"), (by_variable, "PMS_CHOICES")):
        assert result.returncode == 2 and not Path("started").exists()
        assert result.stderr.startswith(f"pmsrun: {source}") and cause in result.stderr


@pytest.mark.parametrize("program, call", [(["choices", "list"], "MPI_T_init_thread"),
                                           (["scenario", "hello"], "MPI_Init_thread")])
def test_without_pmsrun_the_first_call_names_it(program, call):
    result = run(BUILD / "tests" / program[0], program[1], env={**os.environ, "PMS_CHOICES": "a=1"})
    assert result.returncode != 0
    assert f"{call}: PMS_CHOICES: there is no choice 'a'" in result.stderr


def test_choose_adds_to_the_variable():
    job = [PMSRUN, "-n", 2, "--choose", "allreduce=halving", "--choose=few_ranks=3",
           CHOICES, "list"]
    for name, value in (("allreduce", "halving"), ("few_ranks", "3"), ("eager_limit", "5")):
        assert values(name, *job, PMS_CHOICES="allreduce=doubling,eager_limit=5") == [value] * 2


def test_mpi_t_before_mpi_init_comes_after_the_variable():
    assert values("eager_limit", CHOICES, "list", "eager_limit=0",
                  PMS_CHOICES="eager_limit=5") == ["0"]


def test_all_programs_of_a_job_get_the_same_choices():
    one, own = ["-n", 1, CHOICES, "list"], ["-x", "PMS_CHOICES=few_ranks=3"]
    assert values("few_ranks", PMSRUN, *one, ":", *own, *one,
                  PMS_CHOICES="few_ranks=4") == ["3"] * 2
    result = run(PMSRUN, "-x", "PMS_CHOICES=few_ranks=2", *one, ":", *own, *one)
    assert result.returncode == 2 and "PMS_CHOICES is for the whole job" in result.stderr


@pytest.mark.parametrize("options, value", [([], "auto"), (["--choose", "bcast=tree"], "tree")])
def test_so_do_all_hosts_whatever_their_logins_set(options, value):
    agent = Path("login").resolve()
    agent.write_text('#!/bin/sh\nshift\nPMS_CHOICES=bcast=levels exec sh -c "$*"\n')
    agent.chmod(0o755)
    assert values("bcast", *unshare("--net"), "sh", "-c", 'ip link set lo up && exec "$@"', "sh",
                  PMSRUN, "--agent", agent, "-H", "ada,bohr", *options, CHOICES,
                  "list") == [value] * 2


def test_under_pmix_all_ranks_take_those_of_rank_0():
    script = 'PMS_CHOICES=eager_limit=$((3 + ${PMIX_RANK?})) exec "$0" list'
    assert values("eager_limit", *OPEN_MPI, "-n", 2, "sh", "-c", script, CHOICES) == ["3"] * 2


def test_showing_marks_overrides_and_runs_nothing():
    shown = output(PMSRUN, "-n", 5, "--show-choices", "--choose", "eager_limit=16384",
                   "--choose", "allreduce=halving,barrier=levels", "touch", "started")
    assert not Path("started").exists()
    assert re.search(r"^  allreduce +any +halving +\* Overridden", shown, re.M)
    assert re.search(r"^  barrier +any +shared +\* levels cannot run here", shown, re.M)
    assert re.search(r"^  eager_limit +16K +\* Overridden from 256K", shown, re.M)
    assert shown.count(" * ") == 3
    for line in output(CHOICES, "list").splitlines():
        assert f"\n  {line.split()[0]} " in shown


def test_showing_has_each_kind_of_host_once():
    shown = output(PMSRUN, "--show-choices", "-H", "ada:3,bohr:3,curie:2,dirac:1")
    assert re.findall(r"^(?:MPI|The \d).*", shown, re.M) == [
        "MPI_COMM_WORLD: 9 ranks on the tcp link", "The 3 ranks of a host such as ada",
        "The 2 ranks of a host such as curie"]


@pytest.mark.parametrize("ranks, is_crowded", [(12, False), (17, True)])
def test_a_made_up_machine_decides_whether_ranks_share_cores(ranks, is_crowded, monkeypatch):
    monkeypatch.setenv("HWLOC_SYNTHETIC", "package:2 core:8 pu:1")
    assert ("outnumber the cores" in output(PMSRUN, "-n", ranks, "--show-choices")) == is_crowded


def test_the_manual_has_todays_table():
    """build/tests/choices_page docs/choices.md renews it."""
    page = SOURCE / "docs/choices.md"
    output(BUILD / "tests/choices_page", shutil.copy(page, "page.md"))
    assert Path("page.md").read_text() == page.read_text()
