"""Takes steps of the form ACTION:LIBRARY. An action opens or closes the library, or calls it."""
import _ctypes
import ctypes
import os
import sys

MODES = {"local": os.RTLD_LOCAL, "global": os.RTLD_GLOBAL, "deep": os.RTLD_DEEPBIND}
opened = {}
for step in sys.argv[1:]:
    action, name = step.split(":")
    if action in MODES:
        opened[name] = ctypes.CDLL(name, MODES[action])
    elif action == "close":
        _ctypes.dlclose(opened.pop(name)._handle)
    else:
        getattr(opened[name], f"plugin_{action}")()
print("done")
