"""For promises such as "within 2 s": a clock that only the test moves, however slow the machine."""
import os
import re
import time
from pathlib import Path

from harness import PMSRUN, all_end, eventually, output, state_of


def sleeps_of(process):
    """How often it has gone to sleep. An ended process sleeps without end."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return float("inf")
    count = int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.M)[1])
    return float("inf") if state_of(process) == "Z" else count


def let_rest(processes, times):
    """Until each has had nothing to do so many times. pmsrun and waiting ranks do wake."""
    due = {process: sleeps_of(process) + times for process in processes}
    assert eventually(lambda: all(sleeps_of(each) >= due[each] for each in due), 60)


class StoppedClock:
    def __init__(self):
        library = Path("stopped_clock.so").resolve()
        output("cc", "-shared", "-fPIC", Path(__file__).with_suffix(".c"), "-o", library)
        self.file = library.with_name("now")
        self.env = ["env", f"LD_PRELOAD={library}", f"STOPPED_CLOCK={self.file}"]
        self.pmsrun = [*self.env, PMSRUN, "-x", "LD_PRELOAD="]  # The ranks keep the real clock.

    def show(self, nanoseconds):
        draft = self.file.with_name("soon")
        draft.touch()
        os.utime(draft, ns=(nanoseconds, nanoseconds))
        draft.replace(self.file)

    def stop(self):
        self.show(time.monotonic_ns())

    def let_pass(self, seconds, processes, may_run_ahead=True):
        """Second by second, each after these processes have done what they had to do."""
        for _ in range(seconds):
            due = self.file.stat().st_mtime_ns + 10**9
            if not may_run_ahead:
                eventually(lambda: time.monotonic_ns() > due or all_end(processes, 0))
            let_rest(processes, times=3)
            self.show(due)
