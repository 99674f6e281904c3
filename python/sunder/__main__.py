"""`python -m sunder` is the command `sunder`, for an environment whose scripts are not on the PATH."""

import os
import signal
import subprocess
import sys

from sunder import executable

if __name__ == "__main__":
    command = [executable(), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the program gets Ctrl-C too, and answers it
    sys.exit(subprocess.call(command))
