"""pmsrun --report, and its page in a browser."""
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from harness import LINKS, PMSRUN, SCENARIO, output, run

HALOS = [SCENARIO, "halos", 1000]  # Each rank of an 8x4 grid sends to its four neighbours.
AWKWARD = ["</script><script>document.title='x'</script>", "<img src=x>&amp; \"'", "<!--", "é{}"]


def report_of(*arguments, status=0):
    result = run(PMSRUN, "--report", "out.json", "--report", "out.html", *arguments)
    assert result.returncode == status, result.stderr
    return json.loads(Path("out.json").read_text()), result.stderr


@pytest.fixture(scope="module")
def browser():
    # Only the full tests install these.
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
    --disable-background-networking --disable-component-update --window-size=1200,1400"""
    for flag in flags.split() + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def show(browser):
    """Opens the page, and returns a function that evaluates JavaScript for each match."""
    browser.get(Path("out.html").resolve().as_uri())
    return lambda selector, value: browser.execute_script(
        f"return [...document.querySelectorAll(arguments[0])].map(each => {value})", selector)


@pytest.mark.parametrize("link", LINKS)
def test_the_counts_are_what_the_program_sent(link):
    data, _ = report_of("-n", 32, "--link", link, *HALOS)
    sent = {(pair["from"], pair["to"]): pair["bytes"] for pair in data["pairs"] if pair["messages"]}
    assert sent == {(rank, to): 1000 for rank in range(32) for step in (1, -1)
                    for to in ((rank + 4 * step) % 32, rank // 4 * 4 + (rank + step) % 4)}
    assert [(size["at_least"], size["messages"]) for size in data["sizes"]
            if size["messages"]] == [(512, 128)]
    assert {rank["calls"]["MPI_Sendrecv"]["count"] for rank in data["ranks"]} == {4}
    assert sum(cable["bytes"] + cable["bytes_back"] for cable in data["cables"]) == sum(
        row["hops"] * (row["bytes"] + row["collective_bytes"]) for row in data["hops"])


def test_a_call_that_ends_the_job_or_a_session_counts_once():
    for steps, name in [("if", "MPI_Finalize"), ("oc", "MPI_Session_finalize")]:
        data, _ = report_of("-n", 2, SCENARIO.with_name("sessions"), steps)
        assert [rank["calls"][name]["count"] for rank in data["ranks"]] == [1, 1]


def test_a_buffered_send_is_the_programs_own():
    data, _ = report_of("-n", 1, SCENARIO, "buffered")
    assert [(pair["bytes"], pair["collective_bytes"]) for pair in data["pairs"]] == [(4, 0)]


def test_following_the_advice_puts_all_neighbours_on_one_hop():
    data, message = report_of("-n", 32, *HALOS)
    grid = re.fullmatch(r"pmsrun: --grid (\S+) would cut .* to 0 B\n", message)[1]
    assert data["forwarded_bytes"] > 0 and data["advice"] == {"grid": grid, "forwarded_bytes": 0}
    data, message = report_of("--grid", grid, *HALOS)
    assert {pair["hops"] for pair in data["pairs"] if pair["messages"]} == {1}
    assert (data["advice"], message) == (None, "")


def test_a_job_that_is_cut_short_shows_the_call_that_it_waited_in():
    data, _ = report_of("-n", 2, "--timeout", 2, SCENARIO, "hang", status=124)
    sleeper, waiter = data["ranks"]
    assert data["status"] == 124 and "MPI_Recv" not in sleeper["calls"]
    assert waiter["seconds"] / 2 < waiter["calls"]["MPI_Recv"]["seconds"] < waiter["seconds"]


def test_frequent_calls_are_all_counted_and_their_time_is_sampled():
    Path("go").touch()
    data, _ = report_of("-n", 2, SCENARIO, "flood")
    sender = data["ranks"][1]
    assert sender["calls"]["MPI_Send"]["count"] == 2000000
    assert sender["seconds"] / 20 < sender["calls"]["MPI_Send"]["seconds"] < sender["seconds"] + 0.1


@pytest.mark.full
def test_a_program_without_mpi_has_an_empty_report(browser):
    data, _ = report_of("-n", 1, "true")
    assert (data["pairs"], data["cables"], data["ranks"][0]["calls"]) == ([], [], {})
    assert not re.search(r"\b(nan|inf)\b", "".join(show(browser)("main", "each.innerHTML")))


def test_each_copy_has_its_own_report():
    output(PMSRUN, "-n", 2, "--copies", 2, "--report", "out.json", SCENARIO, "hello")
    assert sorted(map(str, Path().iterdir())) == ["out.0.json", "out.1.json"]


@pytest.mark.parametrize("name, cause", [
    ("app", "ends in .html or .json, not 'app'"),
    ("nowhere/out.html", "No such file"),
    ("app/out.html", "Not a directory"),
    ("folder.html", "Is a directory"),
])
def test_a_bad_name_is_refused_before_the_job_starts(name, cause):
    Path("app").write_text("precious")
    Path("folder.html").mkdir()
    result = run(PMSRUN, "--report", name, "touch", "started")
    assert result.returncode == 2 and cause in result.stderr
    assert Path("app").read_text() == "precious" and not Path("started").exists()


def test_a_full_disk_fails_the_job_and_the_other_report_is_written():
    Path("full.html").symlink_to("/dev/full")
    result = run(PMSRUN, "--report", "full.html", "--report", "out.json", "true")
    assert result.returncode == 1 and "full.html: No space" in result.stderr
    assert json.loads(Path("out.json").read_text())["status"] == 0


@pytest.mark.full
def test_the_page_draws_everything_and_loads_nothing(browser):
    data, _ = report_of("-n", 32, *HALOS)
    every = show(browser)
    sizes = every("section svg", "each.getBoundingClientRect()")
    assert len(sizes) == 6 and all(box["width"] > 200 and box["height"] > 10 for box in sizes)
    assert len(every("#mesh .cable", "0")) == 2 * len(data["cables"]) == 192
    assert "rank 5 to rank 9: 1000 B" in every("#matrix title", "each.textContent")
    assert any(title.startswith("rank 31, MPI_Sendrecv")
               for title in every("#times title", "each.textContent"))
    assert "--grid 8x4" in every("#advice", "each.innerText")[0]
    assert every("#data", "JSON.parse(each.textContent).pairs") == [data["pairs"]]
    assert every("html", "performance.getEntriesByType('resource').length") == [0]
    assert browser.get_log("browser") == []


@pytest.mark.full
def test_names_and_arguments_stay_text(browser):
    Path("<b>app").symlink_to(SCENARIO)
    command = ["./<b>app", "hello", "0", *AWKWARD]
    data, _ = report_of("-n", 2, *command, os.fsdecode(b"\xff"))
    assert data["command"] == [*command, "\ufffd"]
    every = show(browser)
    assert every("#command", "each.textContent") == [" ".join(data["command"])]
    assert every("#data", "JSON.parse(each.textContent).command") == [data["command"]]
    assert every("b, img, script", "each.id") == ["data"]
    assert browser.title == "Traffic of ./<b>app"
