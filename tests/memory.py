"""The peak memory of another Python."""

import subprocess
import sys

# The kernel's own peak for the process would include that of its parent, from before the exec.
_REPORT = """
import atexit, re
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
"""


def peak_megabytes(code, environment, folder=None):
    command = [sys.executable, "-c", _REPORT + code]
    printed = subprocess.check_output(command, env=environment, cwd=folder, text=True)
    return int(printed.split()[-1]) / 1000


def of_command(arguments, environment, folder):
    code = f"from coordfit.__main__ import main\nassert main({list(map(str, arguments))}) == 0"
    return peak_megabytes(code, environment, folder)
