"""An Ethernet that joins the guests and nothing else, with ssh between them.

The hub is inside the first guest's QEMU, and each other guest's wire is a pair of Unix sockets. So
no packet meets the host's network.
"""
import os
import shutil
import socket
from pathlib import Path

from . import Failure
from .image import run

MODULES = ["virtio_net"]
SSHD = "/usr/sbin/sshd"
KEY = "/etc/ssh/pms-vm-key"


def address(guest: int) -> str:
    return f"10.200.0.{guest + 1}"


def wires(guests: int) -> list[list[socket.socket]]:
    """The sockets that each guest's QEMU inherits."""
    pairs = [socket.socketpair() for _ in range(guests - 1)]
    return [[at_hub for at_hub, _ in pairs], *([at_guest] for _, at_guest in pairs)]


def qemu_options(guest: int, sockets: list[int]) -> list[str]:
    options = ["-netdev", "hubport,id=ethernet,hubid=0", "-device",
               f"virtio-net-pci,netdev=ethernet,mac=52:54:00:00:00:{guest + 1:02x},romfile="]
    for number in sockets:
        options += ["-netdev", f"socket,id=wire{number},fd={number}",
                    "-netdev", f"hubport,id=port{number},hubid=0,netdev=wire{number}"]
    return options


def write_configuration(root: Path, hosts: list[str]) -> None:
    """The files, under `root`, by which the guests know and trust each other for one run."""
    if not os.access(SSHD, os.X_OK) or not shutil.which("ssh-keygen"):
        raise Failure("a network needs: apt-get install openssh-server openssh-client")
    for folder in ["etc/ssh", "run/sshd"]:
        (root / folder).mkdir(parents=True, exist_ok=True)
    run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "pms-vm", "-f", KEY[1:], folder=root)
    public_key = (root / f"{KEY[1:]}.pub").read_text().strip()
    files: dict[str, list[str]] = {
        "hosts": ["127.0.0.1 localhost",
                  *(f"{address(number)} {host}" for number, host in enumerate(hosts))],
        "nsswitch.conf": ["passwd: files", "group: files", "hosts: files"],
        # A home without the login scripts of this host's root.
        "passwd": ["root:*:0:0::/dev/shm:/bin/sh", "sshd:*:100:65534::/run/sshd:/bin/false"],
        "shadow": [],
        "ssh/ssh_known_hosts": [f"* {public_key}"],
        # The default exchange of keys would take an emulated processor seconds.
        "ssh/ssh_config": [f"IdentityFile {KEY}", "KexAlgorithms curve25519-sha256"],
        "ssh/sshd_config": [f"HostKey {KEY}", f"AuthorizedKeysFile {KEY}.pub", "StrictModes no",
                            "PasswordAuthentication no", "PidFile none", "MaxStartups 100",
                            "SetEnv TMPDIR=/dev/shm"]}
    for name, lines in files.items():
        (root / "etc" / name).write_text("".join(f"{line}\n" for line in lines))
