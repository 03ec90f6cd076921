"""MPI's files on Linux's own NFS server and client, between two guests."""
import os
from array import array
from pathlib import Path

import pytest
from guest import TESTS
from harness import BUILD, output, skip_outside_ci

pytestmark = [pytest.mark.full, pytest.mark.timeout(600)]
MOUNTS = {"v3": "vers=3", "v3_without_locks": "vers=3,nolock", "v4": "vers=4.2"}
# Rank 0 is on the server, which mounts its own export, except in the job "server".
SCRIPT = f"""
PATH=$PATH:/usr/sbin:/sbin
for folder in /mnt /run /var/lib/nfs; do mount -t tmpfs none $folder; done
# The guests are twins, so their copies of this file have the same device and inode.
echo old >/mnt/all
mkdir /mnt/disk /run/sshd /run/rpcbind /var/lib/nfs/v4recovery /var/lib/nfs/sm /var/lib/nfs/sm.bak
{{ cat /etc/passwd; echo _rpc:*:101:65534::/run/rpcbind:/bin/false; }} >/run/passwd
mount --bind /run/passwd /etc/passwd
rpcbind
rpc.statd --no-notify
if [ $(hostname) = s000 ]; then
  mount -t tmpfs none /mnt/disk
  touch /var/lib/nfs/etab
  mount -t nfsd nfsd /proc/fs/nfsd
  exportfs -i -o rw,fsid=0,no_root_squash,no_subtree_check 10.200.0.0/24:/mnt/disk
  rpc.mountd
  rpc.nfsd --grace-time 10 4
  touch serving
fi
until [ -e serving ]; do sleep 0.5; done
for mount in {" ".join(f"{name}:{options}" for name, options in MOUNTS.items())}; do
  name=${{mount%:*}}
  mkdir /mnt/$name
  case $name in v3*) export=/mnt/disk;; *) export=/;; esac
  mount.nfs 10.200.0.1:$export /mnt/$name -n -o nosharecache,${{mount#*:}}
done
touch mounted.$(hostname)
[ $(hostname) = s000 ] || exec dmesg -C
until [ -e mounted.s001 ]; do sleep 0.5; done
job() {{
  echo $1
  mkdir /mnt/disk/$1
  pmsrun --agent-arguments -oConnectTimeout=60 -H s000,s001 \\
    -n 1 --wdir /mnt/$2/$1 {TESTS}/file_hosts data names : \\
    -n 1 --wdir /mnt/$3/$1 {TESTS}/file_hosts data names
}}
for name in {" ".join(MOUNTS)}; do job $name $name $name; done
job server disk v4
pmsrun --agent-arguments -oConnectTimeout=60 -H s000,s001 -n 2 --wdir /mnt \\
  sh -c '{TESTS}/file_hosts data && cp all /mnt/v4/copy.$(hostname)'
cp -r /mnt/disk .
# NFS logs its start as a warning, which pms-vm would take for a fault.
dmesg -C
"""


def test_two_hosts_see_and_keep_each_others_data_and_names():
    if not os.access("/usr/sbin/rpc.nfsd", os.X_OK):
        skip_outside_ci("this needs nfs-kernel-server")
    modules = [f"--module={name}" for name in ["nfsd", "nfsv3", "nfsv4"]]
    output(BUILD / "bin/pms-vm", "--network", "--direct", "--timeout", 480, *modules,
           "sh", "-ec", SCRIPT, timeout=560)
    written = [f"{job}/{name}" for job in [*MOUNTS, "server"] for name in ["all", "comb", "self"]]
    for path in *written, "copy.s000", "copy.s001":
        assert list(array("i", Path("disk", path).read_bytes())) == list(range(1, 601)), path
