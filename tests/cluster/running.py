"""A job of checked traffic that runs while a test does things to its cables."""
import contextlib
import re

from harness import BUILD, PMSRUN, eventually, started

TRAFFIC = BUILD / "tests/traffic"


class Traffic:
    def __init__(self, lab, job):
        self.lab, self.job = lab, job

    def text(self, stream):
        return (self.lab.work / stream).read_text()

    def says(self, pattern, seconds=20):
        return eventually(lambda: re.search(pattern, self.text("errors")), seconds)

    def moves(self, seconds=20):
        """Whether more rounds end than can have been under way."""
        before = self.text("output").count("round")
        return eventually(lambda: self.text("output").count("round") > before + 2, seconds)

    def end(self):
        """Returns the time of the longest round."""
        (self.lab.work / "stop").touch()
        assert self.job.wait(60) == 0, self.text("errors")
        assert self.lab.is_left_clean()
        return float(re.search(r"all right; .* (\S+) s", self.text("output")).group(1))


@contextlib.contextmanager
def traffic(lab, *options):
    with open(lab.work / "output", "w") as output, open(lab.work / "errors", "w") as errors, \
            started(*lab.head.enter, PMSRUN, *options, TRAFFIC, "until", "stop", stdout=output,
                    stderr=errors) as job:
        running = Traffic(lab, job)
        eventually(lambda: "running" in running.text("output") or job.poll() is not None, 120)
        assert "running" in running.text("output"), running.text("errors")
        yield running
