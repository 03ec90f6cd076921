"""That pmsrun treats other launchers' options and variables as docs/mpirun.md says."""
import os
import re
import shlex
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SOURCE, output, run
from no_ssh import disable_ssh

PAGE = (SOURCE / "docs/mpirun.md").read_text()
PRINT = ["sh", "-c", 'echo "$PMS_RANK:$A:$B"']


@pytest.fixture(autouse=True)
def surroundings(tmp_path, monkeypatch):
    for name in list(os.environ):
        if re.match("OMPI_MCA_|PRTE_MCA_|HYDRA_|MPIR_|[AB]$", name):
            monkeypatch.delenv(name)
    disable_ssh(tmp_path, monkeypatch)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("HWLOC_SYNTHETIC", "package:2 core:2 pu:2")
    Path("hosts").write_text("localhost slots=2\n")
    Path("ranks").write_text("rank 0=localhost slot=0\nrank 1=localhost slot=1\n")
    Path("programs").write_text("-n 2 true\n")
    Path("tuning").write_text("-x A=1\n")


def rows(heading):
    """The samples in each row under this heading, and the row's second cell."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    found = re.findall(r"^\| (`.*?) \| (.*) \|$", section, re.M)
    assert len(found) > 5
    return [pytest.param(re.findall("`(.*?)`", samples), text, id=samples.split("`")[1])
            for samples, text in found]


def pmsrun(line, *program):
    """Runs a line that may start with variables, as in a shell."""
    words = shlex.split(line)
    variables = []
    while words and re.match(r"\w+=", words[0]):
        variables.append(words.pop(0))
    return run("env", *variables, PMSRUN, *words, *program)


def printed(line):
    """The sorted output of a line in which P is a program that prints its rank, $A and $B."""
    result = pmsrun(re.sub(r"\bP\b", shlex.join(PRINT), line))
    assert result.returncode == 0, result.stderr
    return " ".join(sorted(result.stdout.split()))


@pytest.mark.parametrize("samples, meaning", rows("Options that work") +
                         rows("Options that ask for what is always so"))
def test_an_option_that_works_runs_a_job_without_a_notice(samples, meaning):
    """test_option_effects.py has what each of them does."""
    for sample in samples:
        result = pmsrun(sample, *([] if sample.endswith("programs") else ["true"]))
        assert (result.returncode, "pmsrun:" in result.stderr) == (0, False), (sample, result)


@pytest.mark.parametrize("samples, reason", rows("Options that are ignored"))
def test_an_ignored_option_is_named_on_standard_error_alone(samples, reason):
    for sample in samples:
        result = pmsrun(sample, "-n", 1, "echo", "ran")
        assert (result.returncode, result.stdout) == (0, "ran\n"), (sample, result)
        assert re.sub(r"^(--mca |\w+_MCA_)", "", sample).split()[0].split("=")[0] in result.stderr


@pytest.mark.parametrize("samples, nearest", rows("Options that are refused"))
def test_a_refused_option_names_the_nearest_thing(samples, nearest):
    for sample in samples:
        result = pmsrun(sample, "echo", "ran")
        assert (result.returncode, result.stdout) == (2, ""), sample
        assert "there is no option" not in result.stderr
        assert all(word in result.stderr for word in re.findall("`(.*?)`", nearest)), result.stderr


def names_on_the_page():
    return set(re.findall(r"\w[\w-]*", " ".join(re.findall("`(.*?)`", PAGE))))


def test_the_page_has_every_name_in_the_launchers_tables():
    source = "".join((SOURCE / f"apps/launcher/options/{name}.cpp").read_text()
                     for name in ["foreign_options", "parameters"])
    tables = re.sub(r'"\s+"', "", re.sub(r"(?s)void take_runtime_options.*?\n}\n", "", source))
    entries = " ".join(re.findall(r'\{"([^"]+)",\s+\d,', tables)).split()
    assert len(entries) > 150
    assert {entry.split("=")[0] for entry in entries} - names_on_the_page() == set()


@pytest.mark.parametrize("command", ["mpirun.openmpi --allow-run-as-root --help all",
                                     "mpiexec.mpich --help"])
def test_the_page_has_every_option_that_the_other_launchers_list(command):
    result = run(*command.split(), env={"PATH": os.environ["PATH"]})
    listed = re.findall(r"^ {0,4}--?([a-zA-Z][\w-]*)", result.stdout + result.stderr, re.M)
    if len(listed) < 20:
        pytest.skip("this release does not list its options")
    assert set(listed) - names_on_the_page() == set()


@pytest.mark.parametrize("variables, is_passed, is_noticed", [
    ("HYDRA_BOOTSTRAP=ssh HYDRA_LAUNCHER_EXTRA_ARGS=--external-launcher", True, False),
    ("HYDRA_LAUNCHER=lsf HYDRA_LAUNCHER_EXTRA_ARGS=--external-launcher", False, True),
    ("SLURM_JOB_ID=1 HYDRA_BOOTSTRAP=slurm HYDRA_LAUNCHER_EXTRA_ARGS=--external-launcher "
     "OMPI_MCA_plm_slurm_args=--external-launcher", False, False),
])
def test_the_agent_gets_no_arguments_that_are_meant_for_another_launcher(variables, is_passed,
                                                                         is_noticed):
    Path("agent").write_text('#!/bin/sh\necho "$@" >arguments\nexit 1\n')
    Path("agent").chmod(0o755)
    result = pmsrun(f"{variables} --agent {Path('agent').resolve()} -H ada true")
    words = Path("arguments").read_text().split()
    assert "ada" in words
    assert ("--external-launcher" in words, "ignored" in result.stderr) == (is_passed, is_noticed)


@pytest.mark.parametrize("line, lines", [
    ("-n 1 -x A=1 P : -n 1 P", "0:1: 1::"),
    ("-n 1 P : -n 1 -env A 1 P : -n 1 -env B=2 P", "0:: 1:1: 2::2"),
    ("-n 1 -env A 1 P : -genv A 2 -n 1 P", "0:1: 1:2:"),
    ("-genv A 1 : -n 1 P : P :", "0:1: 1:1:"),
    ("A=1 B=2 -n 1 -envnone P : -n 1 -envlist B P : -n 1 P", "0:: 1::2 2:1:2"),
    ("A=1 B=2 -genvlist A -n 1 P : -n 1 -envall P", "0:1: 1:1:2"),
    ("A=1 B=2 -n 1 --unset-env 'A*' --append-env 'B[;]' 3 --prepend-env B 1 P", "0::1:2;3"),
    ("-n 1 --mca mca_base_env_list 'A=1;B=2' -x B=3 P : -n 1 P", "0:1:3 1:1:2"),
    ("--tune tuning -n 1 P : -n 1 P", "0:1: 1:1:"),
    ("PRTE_MCA_orte_tag_output=1 -n 1 P", "[1,0]<stdout>:0::"),
    ("-n2 -xA=1 P", "0:1: 1:1:"),
    ("-n=1 --exec-agent 'env B=2' -- P", "0::2"),
    ("-n 1 --do-not-launch P", ""),
    ("-n 1 -wdir /usr printenv PWD : -n 1 -wdir / pwd", "/ /usr"),
    ("-n 2 --mca any 7 printenv OMPI_MCA_any", "7 7"),
    ("-n 1 printenv PMS_REORDER : -n 1 --reorder never printenv PMS_REORDER", "never never"),
    ("--link emu --latency 2 -n 1 true : -n 1 printenv PMS_EMU_NANOSECONDS", "2000"),
])
def test_a_variable_reaches_the_programs_that_it_is_for(line, lines):
    assert printed(line) == lines


@pytest.mark.parametrize("option", ["--app", "-configfile"])
def test_a_file_of_programs_is_found_on_the_path_and_shares_the_outer_options(option):
    Path("bin").mkdir()
    Path("bin/show").write_text('#!/bin/sh\necho "$PMS_RANK:$A:$B:$*"\n')
    Path("bin/show").chmod(0o755)
    Path("programs").write_text("# two\r\n-np 1 -x A=1 show a://b # c\r\n\r\n-np 2 show\r\n")
    assert printed(f"-x B=2 -path bin {option} programs") == "0:1:2:a://b 1::2: 2::2:"


@pytest.mark.parametrize("option", ["--report-bindings", "-v", "--display bind", "--report-pid +",
                                    "--mca hwloc_base_report_bindings 1", "--mca btl self"])
def test_what_others_print_to_standard_error_stays_out_of_the_output(option):
    result = pmsrun(f"{option} -n 1 echo ran")
    assert (result.stdout, result.stderr != "") == ("ran\n", True)


def test_the_process_id_is_the_launchers():
    assert output(PMSRUN, "--report-pid", "pid", "-n", 1, "sh", "-c", "echo $PPID") == Path(
        "pid").read_text()


def test_notices_come_once_for_all_copies_and_not_at_all_with_quiet():
    assert pmsrun("--copies 2 -n 1 -iface lo true").stderr.count("-iface") == 1
    assert pmsrun("-q -n 1 -iface lo true").stderr == ""


def test_an_option_wins_over_mca_which_wins_over_variables_and_then_files():
    Path(".openmpi").mkdir()
    Path(".openmpi/mca-params.conf").write_text("# mine\nbtl = self\nrmaps_ppr_n_pernode = 1\n")
    Path("tuning").write_text('--mca rmaps_ppr_n_pernode "2"\n')
    assert pmsrun("true").stderr == ""
    tuned = "OMPI_MCA_rmaps_ppr_n_pernode=3 --tune tuning"
    for ranks, line in enumerate(["", "--tune tuning", tuned,
                                  f"{tuned} --mca rmaps_ppr_n_pernode 4",
                                  f"{tuned} -N 5 --mca rmaps_ppr_n_pernode 4"], start=1):
        assert len(printed(f"{line} P").split()) == ranks


@pytest.mark.parametrize("line, cause", [
    ("-xtern 0 true", "there is no option -xtern"),
    ("--mca btl", "--mca needs two values"),
    ("--reorder often true", "auto, always or never, not 'often'"),
    ("-n 1 --bind-to core true : -n 1 --bind-to none true", "--bind-to is for the whole job"),
    ("--app programs true", "programs names the programs"),
    ("--app hosts --app tuning", "name a program"),
    ("--app /dev/null", "names no program"),
    ("--tune ranks --tune programs true", "programs:1: a line is like"),
    ("OMPI_MCA_hwloc_base_binding_policy=cor3 true", "hwloc_base_binding_policy: --bind-to does"),
    ("--mca rmaps_base_oversubscribe maybe true", "'maybe' is neither true nor false"),
])
def test_a_mistake_is_refused_with_its_cause(line, cause):
    result = pmsrun(line)
    assert (result.returncode, cause in result.stderr) == (2, True), result.stderr


def test_pms_machine_says_that_it_leaves_a_hostfiles_port_out():
    Path("hosts").write_text("ada port=2222\n")
    result = run(BUILD / "bin/pms-machine", "--agent", "false", "--hostfile", "hosts")
    assert "give ada its port 2222 in ~/.ssh/config" in result.stderr
