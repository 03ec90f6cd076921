#!/bin/busybox sh
# shellcheck shell=dash
# A guest's first process. It loads the driver and runs the job among the host's files.
set -e
/bin/busybox --install /bin
mkdir -p /proc /sys /host /exchange /beneath
mount -t proc proc /proc
for module in /stock/*.ko; do insmod "$module"; done

share() {
  mount -t 9p -o "trans=virtio,version=9p2000.L,msize=262144,$3" "$1" "$2"
}
share exchange /exchange cache=none
# Sets host, binding, folder, guests and address.
# shellcheck source=/dev/null
. "/exchange/${pms_guest:?}/settings"
for module in /exchange/modules/*.ko; do
  name=${module#*-}
  [ ! -e "$module" ] || grep -q "^${name%.ko} " /proc/modules || insmod "$module"
done
if [ -d /exchange/files ]; then
  share root /beneath ro,cache=loose
  cp -R /exchange/files /files
  mount -t overlay -o lowerdir=/files:/beneath overlay /host
else
  share root /host ro,cache=loose
fi
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t debugfs debugfs /host/sys/kernel/debug
mount -t devtmpfs devtmpfs /host/dev
mkdir -p /host/dev/shm /host/dev/pms-vm
mount -t tmpfs tmpfs /host/dev/shm
ln -s /proc/self/fd /host/dev/fd
cp /driver/*.ko /host/dev/pms-vm
share folder "/host${folder:?}" cache=mmap
hostname "${host:?}"
if [ "${address?}" ]; then
  ip link set lo up
  ip address add "$address/24" dev eth0
  ip link set eth0 up
  chroot /host /usr/sbin/sshd -E /dev/pms-vm/sshd.log
  until netstat -ltn | grep -q ':22 '; do usleep 50000; done
fi

own=/exchange/$pms_guest
dmesg -c >/dev/null
insmod /driver/pms.ko
insmod /driver/pms_wires.ko
# shellcheck disable=SC2086 # A module and its parameters.
insmod ${binding:?}
touch "$own/ready"
while set -- /exchange/*/ready; [ $# -lt "${guests:?}" ]; do usleep 50000; done

cp "$own/job" /host/dev/pms-vm
status=0
chroot /host /bin/sh /dev/pms-vm/job <"$own/stdin" >>"$own/stdout" 2>>"$own/stderr" || status=$?
sync
dmesg -r >"$own/log"
echo $status >"$own/status.new"
mv "$own/status.new" "$own/status"
# The host ends all guests together, so that no cable goes dead early.
exec sleep 1000000
