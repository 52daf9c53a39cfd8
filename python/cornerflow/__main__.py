"""``python -m cornerflow`` is the command, for when its folder is not on the path."""

import os
import sys

from ._command import executable

os.execv(executable(), ["cornerflow", *sys.argv[1:]])
