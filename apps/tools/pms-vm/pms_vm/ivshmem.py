"""The server's side of QEMU's ivshmem protocol, for a number of guests that is known in advance."""
import os
import socket
import struct

MEMORY_BYTES = 1 << 20
PROTOCOL_VERSION = 0
MEMORY_MESSAGE = -1


def connections(guests: int) -> list[socket.socket]:
    """One for each QEMU to inherit, with all that it has to be told already waiting in it.

    The far ends are kept open at the end of the list, since QEMU takes a closed one for an error.
    """
    memory = os.memfd_create("pms-cables")
    os.ftruncate(memory, MEMORY_BYTES)
    # Debian 12's mypy does not know os.eventfd, and Debian 13's objects to being told so.
    doorbells = [getattr(os, "eventfd")(0, os.O_NONBLOCK) for _ in range(guests)]
    pairs = [socket.socketpair() for _ in range(guests)]
    for guest, (_, ours) in enumerate(pairs):
        others = [peer for peer in range(guests) if peer != guest]
        messages: list[tuple[int, list[int]]] = [
            (PROTOCOL_VERSION, []), (guest, []), (MEMORY_MESSAGE, [memory]),
            *((peer, [doorbells[peer]]) for peer in [*others, guest])]
        for number, descriptors in messages:
            if descriptors:
                socket.send_fds(ours, [struct.pack("<q", number)], descriptors)
            else:
                ours.sendall(struct.pack("<q", number))
    for descriptor in [memory, *doorbells]:
        os.close(descriptor)
    return [theirs for theirs, _ in pairs] + [ours for _, ours in pairs]
