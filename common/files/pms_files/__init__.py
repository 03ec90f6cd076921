"""Writes files whole. The C++ files of the same names, one folder up, give the reasons."""


class FileError(Exception):
    """Its text is for the user, and names the file."""
