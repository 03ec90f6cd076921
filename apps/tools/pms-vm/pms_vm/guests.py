"""Starts the guests, passes their output on and judges how they ended."""
import contextlib
import ctypes
import re
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from . import Failure, ivshmem
from .image import Image

PR_SET_PDEATHSIG = 1
# After one guest has failed, the others get this long to say what they have to say.
GRACE_SECONDS = 5
TIMED_OUT = 124
# Warnings and worse, from the kernel or a program, except the driver's own messages.
COMPLAINT = re.compile(r"<(?:[0-489]|1[0-2])>\[[ 0-9.]+\] (?!pms\w*[: ]).*")


@dataclass
class Plan:
    """What one guest is and does."""
    host: str
    binding: str
    script: str


@dataclass
class Machine:
    image: Image
    mebibytes: int
    kernel_options: list[str]
    timeout: float | None


class Stream:
    """Follows a file that a guest writes. Among several guests, it passes on whole lines only."""

    def __init__(self, path: Path, sink: BinaryIO) -> None:
        path.touch()
        self.path, self.sink, self.position = path, sink, 0

    def pass_on(self, whole_lines: bool) -> None:
        with self.path.open("rb") as source:
            source.seek(self.position)
            text = source.read()
        end = text.rfind(b"\n") + 1 if whole_lines else len(text)
        self.position += self.sink.write(text[:end])
        self.sink.flush()


def share(tag: str, folder: Path, *options: str) -> list[str]:
    path = str(folder).replace(",", ",,")
    settings = ["local", f"path={path}", f"mount_tag={tag}", "security_model=none",
                "multidevs=remap", *options]
    return ["-virtfs", ",".join(settings)]


def qemu_command(machine: Machine, folder: Path, doorbell: int | None) -> list[str]:
    # An emulated processor stands still whenever the host is busy, which upsets the timer checks.
    lenient_timers = ["no_timer_check", "highres=off", "tsc=reliable"]
    # The devices' interrupts are messages, and asking ACPI for their lines would take seconds.
    less_work = ["mitigations=off", "cryptomgr.notests", "acpi=noirq"]
    kernel_options = ["console=ttyS0", "quiet", "panic=-1", *less_work, *lenient_timers,
                      f"pms_guest={folder.name}", *machine.kernel_options]
    # With one processor, QEMU would not make the guest's atomic operations atomic on the host.
    command = ["qemu-system-x86_64", "-nodefaults", "-display", "none", "-no-reboot", "-nic",
               "none",
               "-accel", "tcg,thread=multi", "-cpu", "Nehalem", "-smp", "2",
               "-m", str(machine.mebibytes), "-serial", "stdio",
               "-kernel", str(machine.image.kernel), "-initrd", str(machine.image.initramfs),
               "-append", " ".join(kernel_options), *share("exchange", folder.parent),
               *share("root", Path("/"), "readonly=on"), *share("folder", Path.cwd())]
    if doorbell is not None:
        command += ["-chardev", f"socket,id=cables,fd={doorbell}",
                    "-device", "ivshmem-doorbell,chardev=cables,vectors=1"]
    return command


def die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Guest:
    def __init__(self, plan: Plan, machine: Machine, folder: Path, guests: int,
                 doorbell: int | None) -> None:
        self.plan, self.folder = plan, folder
        settings = {"host": plan.host, "binding": f"/driver/{plan.binding}", "folder": Path.cwd(),
                    "guests": guests}
        (folder / "settings").write_text(
            "".join(f"{name}={shlex.quote(str(value))}\n" for name, value in settings.items()),
            errors="surrogateescape")
        (folder / "job").write_text(plan.script, errors="surrogateescape")
        self.streams = [Stream(folder / "stdout", sys.stdout.buffer),
                        Stream(folder / "stderr", sys.stderr.buffer)]
        with open(folder / "console", "wb") as console:
            self.qemu = subprocess.Popen(
                qemu_command(machine, folder, doorbell), stdin=subprocess.DEVNULL, stdout=console,
                stderr=console, pass_fds=[] if doorbell is None else [doorbell],
                start_new_session=True, preexec_fn=die_with_parent)

    def stop(self) -> None:
        self.qemu.kill()
        self.qemu.wait()
        for stream in self.streams:
            stream.pass_on(whole_lines=False)

    def status(self) -> int | None:
        if (self.folder / "status").exists():
            return int((self.folder / "status").read_text())
        if self.qemu.poll() is not None:
            raise Failure(f"the guest {self.plan.host} stopped:\n{self.read('console')[-6000:]}")
        return None

    def read(self, name: str) -> str:
        path = self.folder / name
        return path.read_text(errors="replace") if path.exists() else ""

    def check_kernel_log(self) -> None:
        if complaints := COMPLAINT.findall(self.read("log")):
            raise Failure("\n".join([f"the kernel of {self.plan.host} complains:", *complaints]))


def supervise(guests: list[Guest], timeout: float | None) -> int:
    deadline = time.monotonic() + (timeout or float("inf"))
    first_failure = 0
    while True:
        statuses = [guest.status() for guest in guests]
        for guest in guests:
            for stream in guest.streams:
                stream.pass_on(whole_lines=len(guests) > 1)
        if not first_failure and any(statuses):
            first_failure = next(filter(None, statuses))
            deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
        if None not in statuses or (first_failure and time.monotonic() > deadline):
            return first_failure
        if time.monotonic() > deadline:
            consoles = "".join(guest.read("console")[-6000:] for guest in guests)
            print(f"{consoles}pms-vm: the job has not ended after {timeout:g} s", file=sys.stderr)
            return TIMED_OUT
        time.sleep(0.05)


def run(plans: list[Plan], machine: Machine, exchange: Path, standard_input: bytes) -> int:
    with contextlib.ExitStack() as stack:
        cables = ivshmem.connections(len(plans)) if plans[0].binding.startswith("pms_pci") else []
        for connection in cables:
            stack.enter_context(connection)
        guests = []
        for number, plan in enumerate(plans):
            folder = exchange / str(number)
            folder.mkdir()
            (folder / "stdin").write_bytes(standard_input if number == 0 else b"")
            doorbell = cables[number].fileno() if cables else None
            guests.append(Guest(plan, machine, folder, len(plans), doorbell))
            stack.callback(guests[-1].stop)
        status = supervise(guests, machine.timeout)
    for guest in guests:
        guest.check_kernel_log()
    return status
