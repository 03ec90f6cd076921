"""For tests that name hosts which do not exist."""
import os
import shutil


def disable_ssh(folder, monkeypatch):
    """Makes sure that a launcher which goes wrong still calls no other host."""
    for name in ["ssh", "rsh"]:
        (folder / name).symlink_to(shutil.which("false"))
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
