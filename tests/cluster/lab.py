"""Hosts for tests: each has its own network, processes, host name and sshd, and forwards no IP.

All of it hangs on processes that end with the lab, so nothing is left even if a test is killed.
"""
import contextlib
import itertools
import re
import shlex
import subprocess
from pathlib import Path

from harness import eventually, output, run, started, unshare

NAMESPACES = ["--net", "--mount", "--uts", "--pid", "--fork", "--mount-proc"]
SSHD_CONFIG = """HostKey {top}/key
AuthorizedKeysFile {top}/key.pub
PermitRootLogin yes
StrictModes no
UsePAM no
PidFile none
MaxStartups 200
KexAlgorithms curve25519-sha256
SetEnv HOME={top}/home XDG_STATE_HOME={top}/scratch
"""
SSH_CONFIG = """IdentityFile {top}/key
UserKnownHostsFile {top}/known_hosts
StrictHostKeyChecking yes
"""
BOOT = """hostname {name}
ip link set lo up
echo 0 >/proc/sys/net/ipv4/ip_forward
mount -t tmpfs none /run
mount -t tmpfs none {top}/scratch
{hide_work}
mkdir /run/sshd
mount --bind {top}/hosts /etc/hosts
mount --bind {top}/nsswitch.conf /etc/nsswitch.conf
mount --bind {top}/ssh_config /etc/ssh/ssh_config
/usr/sbin/sshd -f {top}/sshd_config
echo up
read -r _
"""


class Host:
    def __init__(self, name, top, sees_work):
        self.name, self.top = name, top
        script = BOOT.format(name=shlex.quote(name), top=top,
                             hide_work="" if sees_work else f"mount -t tmpfs none {top}/work")
        self.holder = subprocess.Popen(
            ["unshare", *NAMESPACES, "bash", "-ec", script],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.holder.stdout.readline() == "up\n"
        self.pid = int(Path(f"/proc/{self.holder.pid}/task/{self.holder.pid}/children").read_text())
        self.enter = ["nsenter", "-t", self.pid, "-n", "-m", "-u", "-p", "--root", "env", "-C",
                      top / "work", f"XDG_STATE_HOME={top}/scratch"]

    def close(self):
        self.holder.communicate("\n")

    def run(self, *command, **options):
        return run(*self.enter, *command, **options)

    def output(self, *command, **options):
        return output(*self.enter, *command, **options)

    def started(self, *command):
        return started(*self.enter, *command)

    def ip(self, *commands):
        self.output("ip", "-batch", "-", input="\n".join(commands) + "\n")

    def processes(self, *names):
        """Ids, as the test sees them, of this host's running processes with these names."""
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                name, state = re.search(r"\((.*)\) (.)", (folder / "stat").read_text()).groups()
                is_here = (folder / "ns/pid").samefile(f"/proc/{self.pid}/ns/pid")
                if is_here and name in names and state != "Z":
                    found.append(int(folder.name))
        return found

    def bytes_sent(self):
        lines = Path(f"/proc/{self.pid}/net/dev").read_text().splitlines()[2:]
        return {line.split(":")[0].strip(): int(line.split(":")[1].split()[8]) for line in lines}

    def drop(self, *matches):
        """Drops the arriving packets that match, in silence."""
        rules = "; ".join(f"{match} drop" for match in matches)
        self.output("nft", f"table inet faults {{ chain in {{ type filter hook input priority 0; "
                           f"{rules}; }}; }}")

    def stop_dropping(self):
        self.output("nft", "delete table inet faults")

    def scratch(self):
        """The work folders of staged jobs, and all that is in them."""
        return sorted(Path(f"/proc/{self.pid}/root{self.top}/scratch/pms-mpi").rglob("*"))


class Lab(contextlib.ExitStack):
    """With a management network, the head is a host apart. Without, it is the first host.

    `addresses` are the cables': ipv4, ipv6, or only link-local ones, fe80 or 169.254.
    """

    def __init__(self, top, names, cables=(), management=True, shared_work=True, addresses="ipv4"):
        super().__init__()
        unshare(*NAMESPACES, needs_root=True)
        self.top, self.work, self.names, self.cables = top, top / "work", names, list(cables)
        self.management, self.shared_work = management, shared_work
        self.addresses = addresses

    def __enter__(self):
        self.write_files()
        try:
            self.head = self.add("head", True) if self.management else None
            self.hosts = {name: self.add(name, self.shared_work) for name in self.names}
            self.head = self.head or self.hosts[self.names[0]]
            self.lay_cables()
        except BaseException:
            self.close()
            raise
        return self

    def __getitem__(self, name):
        return self.hosts[name]

    def add(self, name, sees_work):
        host = Host(name, self.top, sees_work)
        self.callback(host.close)
        return host

    def write_files(self):
        for folder in ["work", "scratch", "home"]:
            (self.top / folder).mkdir()
        output("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.top / "key")
        names = [f"10.200.0.{number} {name}" for number,
                 name in enumerate(["head", *self.names], 1)]
        files = {"sshd_config": SSHD_CONFIG.format(top=self.top),
                 "ssh_config": SSH_CONFIG.format(top=self.top),
                 "nsswitch.conf": "passwd: files\ngroup: files\nhosts: files\n",
                 "hosts": "\n".join(["127.0.0.1 localhost", *(names if self.management else []),
                                     ""]),
                 "known_hosts": ",".join(self.names) + " " + (self.top / "key.pub").read_text(),
                 "home/.bashrc": "echo A login script that talks.\n"}
        for name, text in files.items():
            (self.top / name).write_text(text)

    def cable_address(self, number, end):
        return {"ipv4": f"10.1.{number}.{end + 1}", "ipv6": f"fd00:{number + 1}::{end + 1}",
                "169.254": f"169.254.{number + 1}.{end + 1}"}[self.addresses]

    def port_commands(self, number, end):
        port, up = f"cable{number}", f"link set cable{number} up"
        if self.addresses == "fe80":
            return [up]
        size = {"ipv4": "30", "ipv6": "64 nodad", "169.254": "16"}[self.addresses]
        return [f"link set {port} addrgenmode none",
                f"addr add {self.cable_address(number, end)}/{size} dev {port}", up]

    def lay_cables(self):
        making = ["link add hub type bridge", "addr add 10.200.0.1/24 dev hub",
                  "link set hub up"] if self.management else []
        own = {name: [] for name in self.names}
        for number, name in enumerate(self.names if self.management else []):
            making += [f"link add port{number} type veth peer name office netns {self[name].pid}",
                       f"link set port{number} master hub up"]
            own[name] += [f"addr add 10.200.0.{number + 2}/24 dev office", "link set office up"]
        for number, ends in enumerate(self.cables):
            making.append(f"link add cable{number} netns {self[ends[0]].pid} type veth "
                          f"peer name cable{number} netns {self[ends[1]].pid}")
            for end, name in enumerate(ends):
                own[name] += self.port_commands(number, end)
        output("nsenter", "-t", self.head.pid, "-n", "ip", "-batch", "-",
               input="\n".join(making) + "\n")
        for name, commands in own.items():
            self[name].ip(*commands)

    def cut(self, number):
        for name in self.cables[number]:
            self[name].drop(f"iifname cable{number}")

    def mend(self, number):
        for name in self.cables[number]:
            self[name].stop_dropping()

    def unplug(self, number):
        self[self.cables[number][0]].ip(f"link set cable{number} down")

    def plug_in(self, number):
        self[self.cables[number][0]].ip(f"link set cable{number} up")

    def machine_file(self, mesh, slots=1):
        lines = ["version = 1", f'mesh = "{mesh}"', f"slots = {slots}"]
        lines += [f'[[host]]\nname = "{name}"' for name in self.names]
        for number, ends in enumerate(self.cables):
            addresses = [self.cable_address(number, end) for end in (0, 1)]
            lines += ["[[cable]]", f"hosts = {list(ends)}", f"addresses = {addresses}"]
        (self.work / "lab.toml").write_text("\n".join(lines))
        return ["--machine", "lab.toml"]

    def is_left_clean(self, hosts=None, seconds=10):
        hosts = hosts or [self.head, *self.hosts.values()]

        def left():
            return [(number, Path(f"/proc/{pid}/cmdline")) for number, host in enumerate(hosts)
                    for pid in host.processes("pmsrun", "scenario", "traffic", "ssh")]

        if eventually(lambda: not left(), seconds):
            return True
        for number, command in left():
            with contextlib.suppress(OSError):
                print(f"left on host {number}:", command.read_text().replace("\0", " "))
        return False


def ring(names):
    return list(zip(names, [*names[1:], names[0]]))


def torus(*extents):
    """The names of the nodes, and a cable from each in every + direction."""
    def name(place):
        return "s" + "".join(str(at % extent) for at, extent in zip(place, extents))

    places = list(itertools.product(*map(range, extents)))
    return list(map(name, places)), [
        (name(place), name([at + (axis == along) for axis, at in enumerate(place)]))
        for place in places for along in range(3) if extents[along] > 1]
