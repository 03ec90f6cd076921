"""That each option which docs/mpirun.md lists as working has its effect.

A row of a table has samples, the rest of a command line, and what the job then shows. Without a
sample the job must show something else, so no row holds for an option that does nothing.
"""
import os
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import PMSRUN, SCENARIO, run
from test_mpirun import rows

FILES = {
    "hosts": "a slots=2\nb slots=2\n",
    "others": "c\n",
    "ranks": "rank 0=localhost slot=3\nrank 1=localhost slot=1\n",
    "programs": "-n 2 echo listed\n",
    "tuning": "-x A=tuned\n",
}
SCRIPTS = {
    # No other host is ever called: these only say how they were started, or run the daemon here.
    "ssh": 'echo "$@" >called.${0##*/}; exit 1',
    "rsh": 'echo "$@" >called.${0##*/}; exit 1',
    "agent": 'exec /usr/bin/env -i PATH=/usr/bin:/bin "HOME=$HOME" "TMPDIR=$HOME" sh -c "$2"',
    "env": 'echo through env; exec "$@"',
    "show": 'echo "A=$A B=$B PATH=${PATH%%:*} PATCH=$PATCH"',
    "list": "echo in $(ls).",
    "both": "echo out; echo err >&2",
    # Outlasts $1 of the launcher's naps, and so its timers on any machine. A nap takes 50 ms while
    # one of those runs, and otherwise 250 ms.
    "linger": "naps() { grep ^voluntary /proc/$PPID/status | cut -f2; }; due=$(($(naps) + $1))\n"
              "while [ $(naps) -lt $due ]; do sleep 0.05; done; echo on",
    "fail": "[ $PMS_RANK = 0 ] || { echo $$ >failed; exit 3; }\n"
            "until [ -s failed ] && [ ! -e /proc/$(cat failed) ]; do sleep 0.02; done\n"
            "exec ./linger 12",
    "deaf": "trap '' TERM; kill $PPID; exec ./linger 12",
    "signal": "trap 'echo USR1; exit' USR1; trap 'echo TERM; exit' TERM\n"
              "kill -USR1 $PPID; kill $PPID; sleep 9 & wait",
    "port": "for inode in $(readlink /proc/$$/fd/* | grep socket: | tr -dc '0-9\\n'); do\n"
            "awk -v own=$inode '$10 == own { print $2 }' /proc/net/tcp*; done",
}
ADA = "--agent ./agent -H ada"

# The host of each rank, or on one host its processors. Core N has 2N and 2N+1; a package has two.
PLACES = [
    ("-n 3 | -np 3 | -c 3", "-H a:2,b:2", "a a b"),
    ("-hostfile hosts | -machinefile hosts | -f hosts | -default-hostfile hosts | "
     "--mca orte_default_hostfile hosts | --mca prte_default_hostfile hosts | "
     "HYDRA_HOST_FILE=hosts", "", "a a b b"),
    ("--map-by slot | -byslot | --mca rmaps_base_byslot 1 | --rank-by slot",
     "HYDRA_MAPPING=node -f hosts", "a a b b"),
    ("--map-by node | -bynode | --rank-by node | --mca rmaps_base_mapping_policy node | "
     "--mca rmaps_default_mapping_policy node | --mca rmaps_base_bynode 1 | "
     "--mca rmaps_base_ranking_policy node | --mca rmaps_default_ranking_policy node",
     "-hostfile hosts", "a b a b"),
    ("-npernode 3 | -N 3 | -ppn 3 | --map-by ppr:3:node | --mca rmaps_ppr_n_pernode 3 | "
     "--mca rmaps_base_n_pernode 3", "-hostfile hosts", "a a a b b b"),
    ("-pernode | --mca rmaps_ppr_pernode 1 | --map-by seq | --mca rmaps seq", "-hostfile hosts",
     "a b"),
    ("--map-by seq:file=hosts", "", "a b"),
    ("--map-by core:span", "-hostfile hosts -n 2", "a b"),
    ("-H localhost,ada -nolocal --do-not-launch | -H localhost,ada --exclude localhost | "
     "-H localhost,ada -skip-launch-node --do-not-launch", "", "ada"),
    ("--mca rmaps_base_no_schedule_local 1", "-H localhost,ada", "ada"),
    ("-H localhost,ada --exclude ada", "", "0-7"),
    ("-rmk user | --no-batch-system | HYDRA_RMK=user", "PBS_NODEFILE=others -n 1", "0-7"),

    ("--map-by socket | -bysocket | --rank-by socket | -bind-to-socket | "
     "--mca hwloc_base_bind_to_socket 1", "-n 3", "0-3 4-7 0-3"),
    ("--map-by core:2", "-n 2 --bind-to core", "0-1 4-5"),
    ("--rank-by fill", "-n 4 --map-by socket", "0-3 0-3 4-7 4-7"),
    ("-bycore | --mca rmaps_base_bycore 1 | HYDRA_MAPPING=core | --bind-to core | -binding core | "
     "--bind-to core:overload-allowed | -bind-to-core | --mca hwloc_base_bind_to_core 1 | "
     "HYDRA_BINDING=core | --map-by slot:PE=1 | -cpus-per-proc 1 | -cpus-per-rank 1 | "
     "--mca rmaps_base_cpus_per_proc 1 | --mca rmaps_base_cpus_per_rank 1", "-n 2", "0-1 2-3"),
    ("--bind-to core:2", "-n 1", "0-3"),
    ("--map-by ppr:2:socket | -npersocket 2 | --ppr 2:socket | --mca rmaps_ppr_n_persocket 2", "",
     "0-3 0-3 4-7 4-7"),
    ("--mca rmaps_ppr_pattern 1:core", "-n 2", "0-1 2-3"),
    ("--rankfile ranks | -rf ranks | --map-by rankfile:file=ranks | --mca orte_rankfile ranks | "
     "--mca rmaps_rank_file_path ranks", "", "6-7 2-3"),
    ("--bind-to none | -bind-to-none | --mca hwloc_base_binding_policy none | "
     "--mca hwloc_default_binding_policy none", "-n 2", "any any"),
    ("--bind-to rr", "-n 2", "0 1"),
    ("--bind-to user:0+2,1", "-n 2", "0,2 1"),
    ("--cpu-set 1-2 | --cpu-list 1,2 | --map-by pe-list=1,2", "", "2-3 4-5"),
    ("--mca hwloc_base_cpu_list 1 | --mca hwloc_base_cpu_set 1 | --mca hwloc_base_slot_list 1 | "
     "--mca hwloc_default_cpu_list 1", "", "2-3"),
    ("--cpu-list 1,0 --bind-to cpu-list:ordered | --map-by pe-list=1,0:ordered", "", "2-3 0-1"),
    ("--use-hwthread-cpus | --map-by :hwtcpus | --mca hwloc_base_use_hwthreads_as_cpus 1", "",
     "0 1 2 3 4 5 6 7"),
]

# A pattern for what the job leaves: "out LINE", "err LINE", "FILE LINE", and last "status N".
EFFECTS = [
    # Programs and their variables
    ("-H localhost:2", "--display-allocation true", "^out 2 +2 +localhost"),
    ("-host localhost | -hosts localhost | -hostlist localhost | -machines localhost | "
     "-machinelist localhost", "--display-allocation true", "^out 1 +1 +localhost"),
    ("-wdir / | -wd /", "-n 1 pwd", "^out /$"),
    ("-path /bin", "-n 1 ./show", "PATH=/bin "),
    ("-x A=1 | --set-env A=1 | -env A 1 | -env A=1 | -genv A 1", "-n 1 ./show", "A=1 "),
    ("-x PATH | -genvlist PATH | -envlist HOME,PATH", f"{ADA} ./show", "B= PATH=FOLDER "),
    ("-x PAT*", f"PATCH=1 {ADA} ./show", "B= PATH=FOLDER PATCH=1"),
    ("--unset-env A", "A=1 -n 1 ./show", "A= B=b"),
    ("--prepend-env A[:] 1", "A=0 -n 1 ./show", "A=1:0 "),
    ("--append-env A[:] 1", "A=0 -n 1 ./show", "A=0:1 "),
    ("-envall | -genvall | --fwd-environment | --mca prte_fwd_environment 1 | HYDRA_ENV=all | "
     "--rtos timeout=60,fwd-environment", f"{ADA} ./show", "B=b"),
    ("-envnone | -genvnone | HYDRA_ENV=none | -genvlist PATH | -envlist HOME,PATH", "-n 1 ./show",
     "B= PATH=FOLDER "),
    ("--mca mca_base_env_list A=1;PATH", f"{ADA} ./show", "A=1 B= PATH=FOLDER "),
    ("--mca mca_base_env_list_delimiter +", "--mca mca_base_env_list A=1+B=2 -n 1 ./show",
     "A=1 B=2"),
    ("--tune tuning | -am tuning | --mca mca_base_envar_file_prefix tuning | "
     "--mca mca_base_param_file_prefix tuning", "-n 1 ./show", "A=tuned"),
    ("--app programs | -configfile programs", "", "^out listed\nout listed$"),
    ("--exec-agent env | --mca orte_fork_agent env | --mca prte_exec_agent env | "
     "--mca odls_base_exec_agent env", "-n 1 echo ran", "^out through env\nout ran$"),
    ("--nooversubscribe | --map-by :nooversubscribe | --mca rmaps_base_no_oversubscribe 1",
     "-n 5 true", "allows only 4 of the 5"),
    ("--oversubscribe | --map-by :oversubscribe | --mca rmaps_base_oversubscribe 1",
     "OMPI_MCA_rmaps_base_no_oversubscribe=1 -n 5 true", "^status 0"),

    # Launching
    ("--agent rsh | -bootstrap rsh | -launcher-exec rsh | -bootstrap-exec rsh | "
     "--launch-agent rsh | --mca plm_rsh_agent rsh | --mca orte_rsh_agent rsh | "
     "--mca plm_ssh_agent rsh | --mca orte_launch_agent rsh | --mca prte_launch_agent rsh | "
     "HYDRA_LAUNCHER_EXEC=rsh | HYDRA_BOOTSTRAP_EXEC=rsh | HYDRA_LAUNCHER=rsh | "
     "HYDRA_BOOTSTRAP=rsh", "-H ada true", "^called.rsh ada "),
    ("-launcher ssh", "OMPI_MCA_plm_rsh_agent=rsh -H ada true", "^called.ssh .* ada "),
    ("--agent-arguments -4 | --mca plm_rsh_args -4 | --mca plm_ssh_args -4 | "
     "HYDRA_LAUNCHER_EXTRA_ARGS=-4", "-H ada true", "^called.ssh -4 "),
    ("-enable-x", "-H ada true", "^called.ssh -X -T"),
    ("-launcher fork | --no-agent", "-H ada echo ran", "^out ran"),
    ("--prefix /usr", "-H ada true", "^called.ssh .* '/usr/bin/pmsrun'"),
    ("-s -q | --preload-binary -q", f"{ADA} ./list", r"^out in list\.$"),
    ("--preload-files hosts -q", f"{ADA} ./list", r"^out in hosts list\.$"),
    ("--do-not-launch | --mca orte_do_not_launch 1 | --runtime-options donotlaunch", "-n 1 ./both",
     r"\Astatus 0"),

    # Reports
    ("--display-map | --display-devel-map | --display-diffable-map | --display-topo | "
     "--display map | --mca rmaps_base_display_map 1", "-n 1 true", "^out 0 +s000 .* 0-7$"),
    ("--report-bindings | --display bind | -v | -verbose | --mca hwloc_base_report_bindings 1 | "
     "HYDRA_DEBUG=1 | HYDRA_TOPO_DEBUG=1", "-n 1 true", "^err 0 +s000 .* 0-7$"),
    ("--display-allocation | --display-devel-allocation | --display allocation | "
     "--mca orte_display_alloc 1", "-n 1 true", "^out 4 +1 +localhost$"),
    ("--report-pid pid", "-n 1 sh -c 'echo $PPID'", r"^out (\d+)\npid \1$"),
    ("-h | --help", "true", "^out Usage: pmsrun"),
    ("-V | --version | -info", "true", r"^out pmsrun \(PMS-MPI\) \d"),
    ("-q | --quiet | --mca orte_execute_quiet 1", "-iface lo -n 1 true", r"\Astatus 0"),

    # Streams
    ("--stdin all", "-n 2 cat", "^out input\nout input$"),
    ("--no-pty", "-n 1 test -p /dev/stdout", "^status 0"),
    ("--stream-buffering 1 | --mca ompi_stream_buffering 1", f"-n 1 {SCENARIO} own-buffer",
     "^out after MPI_Init"),
    ("--merge-stderr-to-stdout | --mca iof_base_redirect_app_stderr_to_stdout 1", "-n 1 ./both",
     "^out out\nout err$"),
    ("--tag-output | --output tag | --mca orte_tag_output 1", "-n 1 ./both",
     r"^out \[1,0\]<stdout>: ?out$"),
    ("--timestamp-output | --mca orte_timestamp_output 1", "-n 1 ./both",
     r"^out .* \d\d:\d\d:\d\d \d{4}<stdout>:out$"),
    ("-l | -prepend-rank", "-n 1 ./both", r"^out \[0\] out$"),
    ("-prepend-pattern %r:", "-n 1 ./both", "^out 0:out\nerr 0:err$"),
    ("MPIEXEC_PREFIX_DEFAULT=1", "-n 1 ./both", r"^out 0>out\nerr 0\(err\)>err$"),
    ("MPIEXEC_PREFIX_STDOUT=%d:", "-n 1 ./both", "^out 0:out\nerr err$"),
    ("MPIEXEC_PREFIX_STDERR=%d:", "-n 1 ./both", "^out out\nerr 0:err$"),
    ("--xml | --mca orte_xml_output 1", "-n 1 ./both", '^out <stdout rank="0">out'),
    ("--xml-file log | --mca orte_xml_file log", "-n 1 ./both", '^log <stdout rank="0">out'),
    ("--output-filename logs | --output-directory logs | --mca orte_output_filename logs",
     "-n 1 ./both", "^logs/1/rank.0/stdout out$"),
    ("-outfile log | -outfile-pattern log%r", "-n 1 ./both", r"\Aerr err\nlog0? out$"),
    ("-errfile log | -errfile-pattern log%r", "-n 1 ./both", r"\Aout out\nlog0? err$"),

    # Time-outs and failures
    ("--timeout 0.01 | MPIEXEC_TIMEOUT=0.01 | --rtos timeout=0.01,fwd-environment",
     "-n 1 ./linger 5", "(?s)time-out of 0.01 s.*^status 124"),
    ("--report-state-on-timeout", "--timeout 0.1 -n 1 sleep 9", "not waiting in MPI"),
    ("--get-stack-traces", "--timeout 0.1 -n 1 sleep 9", "the stack of rank 0"),
    ("MPIEXEC_TIMEOUT_SIGNAL=28", "--timeout 0.1 --grace 0 -n 1 sleep 9", "after signal 28"),
    ("--grace 0.1 | --mca odls_base_sigkill_timeout 0.1", "-n 1 ./deaf", "0.1 s after signal"),
    ("--forward-signals SIGUSR1", "OMPI_MCA_ess_base_forward_signals=none -n 1 ./signal",
     "^out USR1"),
    ("--mca ess_base_forward_signals none | --mca ess_hnp_forward_signals none", "-n 1 ./signal",
     "^out TERM"),
    ("--enable-recovery | --continuous | --mca orte_enable_recovery 1 | "
     "--mca orte_abort_on_non_zero_status 0", "--timeout 60 -n 2 ./fail",
     "(?s)^out on$.*^status 0"),
    ("-disable-auto-cleanup", "--timeout 60 -n 2 ./fail", "(?s)^out on$.*^status 3"),
    ("--disable-recovery | -enable-auto-cleanup",
     "OMPI_MCA_orte_enable_recovery=1 --timeout 60 -n 2 ./fail", "^status 3"),
    ("-print-all-exitcodes", "-n 1 false", "^out .* Exit codes: .* 256$"),

    # The ports from 5000 to 5099 are 1388 to 13EB.
    ("MPIEXEC_PORT_RANGE=5000:5099 | MPICH_PORT_RANGE=5000:5099 | "
     "MPIR_CVAR_CH3_PORT_RANGE=5000:5099 | "
     "--mca btl_tcp_port_min_v4 5000 --mca btl_tcp_port_range_v4 100 | "
     "--mca oob_tcp_dynamic_ipv4_ports 5000-5099 | --mca oob_tcp_static_ipv4_ports 5000-5099",
     "--link tcp -n 1 ./port", "^out .*:13[89A-E].$"),
]


def without_numbers(sample):
    """A table may have another number than the page, such as a shorter time."""
    return re.sub(r"(?<![\w.])\d[\d.,+-]*", "", sample)


def test_each_sample_on_the_page_has_a_row():
    checked = {without_numbers(each) for row in PLACES + EFFECTS for each in row[0].split(" | ")}
    listed = [sample for row in rows("Options that work") for sample in row.values[0]]
    assert [sample for sample in listed if without_numbers(sample) not in checked] == []


def observe(folder, *lines):
    """Runs the job in a new folder. Each part of its line may start with variables."""
    folder.mkdir()
    for name, text in {**FILES, **SCRIPTS}.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n" if name in SCRIPTS else text)
        (folder / name).chmod(0o755)
    variables = {"PATH": f"{folder}:{os.environ['PATH']}", "HOME": folder, "B": "b",
                 "HWLOC_SYNTHETIC": "package:2 core:2 pu:2"}
    arguments = []
    for words in map(shlex.split, lines):
        while words and re.match(r"\w+=", words[0]):
            variables.update([words.pop(0).split("=", 1)])
        arguments += words
    result = run(PMSRUN, *arguments, env=variables, cwd=folder, input="input\n")
    texts = {"out": result.stdout, "err": result.stderr}
    for file in sorted(folder.rglob("*")):
        name = str(file.relative_to(folder))
        if file.is_file() and name not in {**FILES, **SCRIPTS}:
            texts[name] = file.read_text(errors="replace")
    seen = [f"{name} {line}\n" for name, text in texts.items() for line in text.splitlines()]
    return "".join([*seen, f"status {result.returncode}"]).replace(str(folder), "FOLDER")


def with_and_without(samples, *rest):
    """What the job shows with each sample, and with none."""
    samples = samples.split(" | ")
    with ThreadPoolExecutor(4) as pool:
        plain, *seen = pool.map(lambda at, sample: observe(Path(str(at)).resolve(), sample, *rest),
                                range(len(samples) + 1), ["", *samples])
    return dict(zip(samples, seen)), plain


def name_of(row):
    return row[0].split(" | ")[0]


@pytest.mark.parametrize("samples, rest, places", PLACES, ids=map(name_of, PLACES))
def test_an_option_places_the_ranks(samples, rest, places):
    def last_column(text):
        return " ".join(re.findall(r"^err \d.* (\S+)$", text, re.M))

    seen, plain = with_and_without(samples, rest, "--do-not-launch --report-bindings true")
    assert {sample: text for sample, text in seen.items() if last_column(text) != places} == {}
    assert last_column(plain) not in (places, "")


@pytest.mark.parametrize("samples, rest, pattern", EFFECTS, ids=map(name_of, EFFECTS))
def test_an_option_has_its_effect(samples, rest, pattern):
    seen, plain = with_and_without(samples, rest)
    assert {sample: text for sample, text in seen.items()
            if not re.search(pattern, text, re.M)} == {}
    assert not re.search(pattern, plain, re.M)
