"""Runs a program on the PMS driver, in QEMU guests."""


class Failure(Exception):
    """The machine could not be built or run. The text says why."""
