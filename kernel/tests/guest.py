"""Runs shell scripts in guests. pms-vm fails any run after which the kernel's log is not clean."""
from pathlib import Path

from harness import BUILD, OPEN_MPI, output, run

TESTS = BUILD / "tests"
SWITCHES = "/sys/kernel/debug/pms_sim"
# Unloading gives the slab checks their last look, and nothing of the driver's may stay allocated.
# The kernel frees some objects after a grace period, and may keep the vmap_area of a freed mapping
# to describe the hole. Live mappings are in vmallocinfo.
UNLOAD = """
cat /proc/cmdline | grep -q slub_debug=FZPU
if [ -d /sys/module/pms_sim ]; then
  rmmod pms_sim
  tries=0
  while sleep 0.5; grep -E 'pms_card_create|sim_init' /proc/vmallocinfo \\
      /sys/kernel/debug/slab/*/alloc_traces | grep -vE 'debugfs|/vmap_area/' >&2; do
    [ $((tries += 1)) -lt 5 ] || exit 9
  done
  rmmod pms_wires pms
fi
"""


def boot(mesh, *command):
    return run(BUILD / "bin/pms-vm", "--mesh", mesh, "--timeout", 300,
               "--kernel-option", "slub_debug=FZPU", *command, timeout=500)


def shell(mesh, script, *options):
    result = boot(mesh, "--direct", *options, "sh", "-ec", f"PATH=$PATH:/sbin\n{script}\n{UNLOAD}")
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def save_counters(name):
    return f"grep . /sys/class/pms/*/{name} >{name}.$(hostname)"


def counters(folder, name):
    """By host and device."""
    return {(path.suffix[1:], int(line.split("/")[4][3:])): int(line.split(":")[1])
            for path in folder.glob(f"{name}.*") for line in path.read_text().splitlines()}


def link_table(text):
    """pms-linktest's rows, by node and direction."""
    names = ["node", "dir", "to", "bytes", "rate", "repeats", "errors", "verdict"]
    rows = [dict(zip(names, line.split(None, 7))) for line in text.splitlines() if line[0] == "s"]
    return {(row["node"], row["dir"]): row for row in rows}


def assert_open_mpi_writes_the_same(ranks):
    output(*OPEN_MPI, "-n", ranks, "./a.out", "theirs")
    assert Path("theirs").stat().st_size > 150000 * ranks
    assert Path("ours").read_bytes() == Path("theirs").read_bytes()
