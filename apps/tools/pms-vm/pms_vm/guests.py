"""Starts the guests, passes their output on and judges how they ended."""
import contextlib
import ctypes
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from . import Failure, ivshmem, network
from .image import Image
from .modules import copy_modules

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
    has_network: bool = False
    # Of Debian's kernel. They are loaded in this order, each after those that it depends on.
    modules: list[str] = field(default_factory=list)
    # Files and folders of the host, by the paths at which the guests also see them.
    files: dict[Path, Path] = field(default_factory=dict)


@dataclass
class Plugs:
    """The descriptors that join a guest's QEMU to the others."""
    doorbell: int | None
    wires: list[int]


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


def qemu_command(machine: Machine, folder: Path, plugs: Plugs) -> list[str]:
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
    if plugs.doorbell is not None:
        command += ["-chardev", f"socket,id=cables,fd={plugs.doorbell}",
                    "-device", "ivshmem-doorbell,chardev=cables,vectors=1"]
    if machine.has_network:
        command += network.qemu_options(int(folder.name), plugs.wires)
    return command


def die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Guest:
    def __init__(self, plan: Plan, machine: Machine, folder: Path, guests: int,
                 plugs: Plugs) -> None:
        self.plan, self.folder = plan, folder
        settings = {"host": plan.host, "binding": f"/driver/{plan.binding}", "folder": Path.cwd(),
                    "guests": guests,
                    "address": network.address(int(folder.name)) if machine.has_network else ""}
        (folder / "settings").write_text(
            "".join(f"{name}={shlex.quote(str(value))}\n" for name, value in settings.items()),
            errors="surrogateescape")
        (folder / "job").write_text(plan.script, errors="surrogateescape")
        self.streams = [Stream(folder / "stdout", sys.stdout.buffer),
                        Stream(folder / "stderr", sys.stderr.buffer)]
        with open(folder / "console", "wb") as console:
            self.qemu = subprocess.Popen(
                qemu_command(machine, folder, plugs), stdin=subprocess.DEVNULL, stdout=console,
                stderr=console,
                pass_fds=plugs.wires + ([] if plugs.doorbell is None else [plugs.doorbell]),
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


def lay_out_additions(machine: Machine, hosts: list[str], exchange: Path) -> None:
    """The modules that all guests load, and the files that they lay over the host's."""
    modules = list(machine.modules)
    if machine.has_network:
        network.write_configuration(exchange / "files", hosts)
        modules += network.MODULES
    for target, source in machine.files.items():
        # A folder of ours would hide a link of the host's, such as /lib.
        copy = exchange / "files" / (target.parent.resolve() / target.name).relative_to("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        if source.is_dir():
            shutil.copytree(source, copy, dirs_exist_ok=True)
        else:
            shutil.copy(source, copy)
    if (exchange / "files").exists():
        modules.append("overlay")
    if modules:
        (exchange / "modules").mkdir()
        copy_modules(machine.image.modules, modules, exchange / "modules")


def run(plans: list[Plan], machine: Machine, exchange: Path, standard_input: bytes) -> int:
    lay_out_additions(machine, [plan.host for plan in plans], exchange)
    with contextlib.ExitStack() as stack:
        cables = ivshmem.connections(len(plans)) if plans[0].binding.startswith("pms_pci") else []
        for connection in cables:
            stack.enter_context(connection)
        wires = network.wires(len(plans)) if machine.has_network else [[] for _ in plans]
        guests = []
        for number, plan in enumerate(plans):
            folder = exchange / str(number)
            folder.mkdir()
            (folder / "stdin").write_bytes(standard_input if number == 0 else b"")
            plugs = Plugs(cables[number].fileno() if cables else None,
                          [stack.enter_context(wire).fileno() for wire in wires[number]])
            guests.append(Guest(plan, machine, folder, len(plans), plugs))
            stack.callback(guests[-1].stop)
        status = supervise(guests, machine.timeout)
    for guest in guests:
        guest.check_kernel_log()
    return status
