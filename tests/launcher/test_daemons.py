"""What passes between pmsrun and a daemon. The agent here starts it on this host."""
import errno
import random
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SCENARIO, all_end, output, run


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


def through(script):
    agent = Path("agent").resolve()
    agent.write_text(f"#!/bin/bash\ncd {agent.parent}\n{script}\n")
    agent.chmod(0o755)
    return [PMSRUN, "--agent", agent, "-H", "ada"]


def test_the_agent_carries_nothing_in_plain_text():
    Path("staged").write_text("private file\n")
    pmsrun = through('exec sh -c "$2" < <(tee there) > >(tee back)')
    assert output(*pmsrun, "-x", "A=private variable", "--stage", "staged", "--collect", "staged",
                  "sh", "-c", "cat staged -; echo $A", input="private input\n") == (
        "private file\nprivate input\nprivate variable\n")
    for name in ["there", "back"]:
        carried = Path(name).read_bytes()
        assert len(carried) > 200 and b"private" not in carried


def test_a_job_runs_and_ends_its_agent_without_the_calls_that_linux_4_18_lacks():
    old_kernel = [word for call in range(424, 470)
                  for word in (BUILD / "tests/deny", call, errno.ENOSYS)]
    pmsrun = through('echo $$ >number; sh -c "$2"; exec sleep 30')
    assert "2 of 3" in output(*old_kernel, *pmsrun, "-n", 3, SCENARIO, "hello")
    assert all_end([int(Path("number").read_text())])


def test_an_agent_that_cannot_run_is_named():
    result = run(PMSRUN, "--agent", "./absent", "-H", "ada", "true")
    assert result.returncode != 0 and "cannot run './absent': No such file" in result.stderr


@pytest.mark.parametrize("stream", [1, 2])
def test_late_text_from_a_login_script_is_shown_and_ends_nothing(stream):
    pmsrun = through(f"(timeout 30 sh -c 'until [ -e begun ]; do sleep 0.1; done'; "
                     f'printf "3 updates" >&{stream}) &\nexec sh -c "$2"')
    with open("errors", "w") as errors:
        result = run(*pmsrun, "timeout", 30, "sh", "-c",
                     "touch begun; until grep -q updates errors; do sleep 0.1; done", stderr=errors)
    assert (result.returncode, Path("errors").read_text()) == (0, "pmsrun: ada: 3 updates\n")


@pytest.mark.parametrize("pipe", ["", "| cat"], ids=["socket", "pipe"])
def test_a_login_script_that_goes_on_talking_spoils_no_output(pipe):
    pmsrun = through('{ timeout 30 sh -c "until [ -e over ]; do echo news; sleep 0.002; done" &\n'
                     f'sh -c "$2"; touch over; }} {pipe}')
    data = random.Random(1).randbytes(8 << 20)
    result = run(*pmsrun, "cat", input=data, text=False)
    assert result.stdout == data and set(result.stderr.splitlines()) == {b"pmsrun: ada: news"}


def test_the_variables_of_the_fabrics_reach_another_host():
    names = "FI_PROVIDER PSM2_MULTIRAIL PSM3_NIC HFI_UNIT CXI_FORK_SAFE RDMAV_FORK_SAFE".split()
    others = ["SLINGSHOT_SVC_IDS", "PRIVATE"]
    printed = output("env", *(f"{name}=1" for name in names + others),
                     *through('exec env -i PATH="$PATH" sh -c "$2"'), "env").splitlines()
    assert [name for name in names + others if f"{name}=1" in printed] == names


def test_open_mpis_word_for_any_port_is_no_error():
    assert output(PMSRUN, "-n", 1, "--link", "tcp", "--mca", "oob_tcp_dynamic_ipv4_ports", "-1",
                  "echo", "ran") == "ran\n"
