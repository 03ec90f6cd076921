"""MPI's files, from programs that make mistakes and from hosts that share no folder."""
import os
from array import array
from pathlib import Path

import pytest
from harness import BUILD, LINKS, PMSRUN, output, run

MISTAKES = BUILD / "tests/file_mistakes"
HOSTS = BUILD / "tests/file_hosts"
READER = BUILD / "tests/shared_pointer"
PLAIN = [10, 11, 20, 21]


def numbers(path):
    return list(array("i", Path(path).read_bytes()))


def in_folders(folders, *command):
    """Each folder stands for a host's."""
    words = []
    for folder in folders:
        Path(folder).mkdir(exist_ok=True)
        words += [":", "-n", 1, "-wdir", Path(folder).absolute(), *command]
    return words[1:]


@pytest.mark.parametrize("mistake, written, named", [
    ("units_differ", PLAIN + [22], "disagree on the extent of the elementary type"),
    ("units_differ_in_order", PLAIN + [22], "disagree on the extent of the elementary type"),
    ("empty_unit", [10, 11], "disagree on the extent of the elementary type"),
    ("formats_differ", [10, 11, 20 << 24, 21 << 24], "has external32"),
    ("empty_view", [10, 11], "view is empty"),
    ("part_of_unit", PLAIN, "not whole units"),
    ("idle_position", [10, 11], "-8 is negative"),
    ("one_creates", PLAIN, "disagree on the mode"),
    ("one_reads_too", PLAIN, "disagree on the mode"),
    ("seeks_differ", [0] + PLAIN, "disagree on the offset"),
    ("unknown_mode", PLAIN, "no MPI_MODE"),
    ("sequential", PLAIN, "MPI_MODE_SEQUENTIAL"),
    ("pack_by_other_name", [10 << 24, 20 << 24], "not external32"),
    ("tile_is_less_than_unit", PLAIN, None),
    ("tile_starts_early", PLAIN, None),
    ("no_extent", PLAIN, None),
    ("no_type", [10, 11], None)])
def test_what_another_mpi_lets_pass_is_written_and_strict_names_it(mistake, written, named):
    output(PMSRUN, "-n", 2, MISTAKES, mistake)
    assert numbers("out") == written
    if named:
        result = run(PMSRUN, "--strict", "-n", 2, MISTAKES, mistake)
        assert result.returncode != 0
        assert named in result.stderr


def test_ranks_that_name_different_files_each_write_their_own():
    Path("other").touch()
    output(PMSRUN, "-n", 2, MISTAKES, "names_differ")
    assert (numbers("out"), numbers("other")) == ([10, 11], [0, 0, 20, 21])
    assert "is not the file" in run(PMSRUN, "--strict", "-n", 2, MISTAKES, "names_differ").stderr


def test_nothing_is_written_after_a_refused_view_and_the_user_is_told():
    result = run(PMSRUN, "-n", 2, MISTAKES, "refused_view")
    assert numbers("out") == [10, 0, 20]
    assert result.stderr.count("out was not read or written, because MPI_File_set_view") == 1


@pytest.mark.parametrize("link", LINKS)
def test_hosts_with_no_common_folder_use_the_file_of_rank_0_and_copies_follow_it(link):
    ranks = in_folders("abbc", HOSTS, "data")
    for folder in "ab":
        for name in "all", "log", "atomic":
            Path(folder, name).write_bytes(b"old " * 50)
    output(PMSRUN, "--link", link, *ranks)
    assert numbers("a/all") == numbers("b/all") == list(range(1, 1201))
    assert numbers("a/log") == numbers("b/log") == [2, 3, 0, 0, 4]
    assert not any(map(os.path.exists, ["a/atomic", "b/atomic", "b/comb", "c/all"]))


def test_a_long_copy_is_brought_up_to_date_with_its_time():
    ranks = in_folders("ab", MISTAKES, "none")
    content = os.urandom(9_000_000)
    Path("a/out").write_bytes(content)
    Path("b/out").write_bytes(bytes(10_000_000))
    output(PMSRUN, *ranks)
    assert Path("b/out").read_bytes() == array("i", PLAIN).tobytes() + content[16:]
    assert Path("b/out").stat().st_mtime_ns == Path("a/out").stat().st_mtime_ns


@pytest.mark.parametrize("theirs, kept", [(b"ours", []), (b"mine", [b"mine"])])
def test_a_copy_with_data_of_its_own_is_backed_up_whatever_its_size_and_time(theirs, kept):
    ranks = in_folders("abb", HOSTS, "tick", "tick")
    for folder, content in [("a", b"ours"), ("b", theirs)]:
        Path(folder, "staged").write_bytes(content)
        os.utime(Path(folder, "staged"), (1, 1))
    result = run(PMSRUN, *ranks)
    assert result.returncode == 0 and result.stderr.count("b/staged.~1~") == len(kept)
    assert [path.read_bytes() for path in Path().glob("*/*~")] == kept
    assert numbers("b/staged") == list(range(1, 901))


@pytest.mark.parametrize("task", ["reader", "renamed", "tick", "threads"])
def test_a_copy_that_was_equal_gives_no_stale_data_and_no_error(task):
    ranks = in_folders("ab", HOSTS, task)
    for folder in "ab":
        Path(folder, "staged").write_bytes(b"old " * 50)
        os.utime(Path(folder, "staged"), (1, 1))
    assert output(PMSRUN, *ranks).split() == []


def test_an_outdated_copy_is_not_read_even_while_rank_0_computes():
    ranks = in_folders("ab", READER, "numbers", "read", Path("sign").absolute())
    Path("a/numbers").write_bytes(array("i", range(1000)).tobytes())
    Path("b/numbers").write_bytes(bytes(4000))
    os.utime("b/numbers", (0, 0))
    assert output(PMSRUN, *ranks).split() == ["right"] * 2
    assert Path("b/numbers").read_bytes() == bytes(4000)
