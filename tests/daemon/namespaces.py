"""Private hosts and disks for a test, made of Linux namespaces."""

import subprocess
from contextlib import contextmanager

from tests.support import tool, unavailable


class Namespace:
    """`prefix` runs a command inside it."""

    def __init__(self, pid, kind):
        self.pid = pid
        self.prefix = [tool("nsenter"), f"--target={pid}", "--user", "--preserve-credentials", kind]

    def run(self, *command):
        done = subprocess.run([*self.prefix, *map(str, command)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextmanager
def namespace(kind, beside=None):
    """A new `--net` or `--mount` namespace. Those that are to be cabled together need `beside`."""
    unshare = [*beside.prefix, tool("unshare")] if beside else [tool("unshare"), "--map-root-user"]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [*unshare, kind, "sh", "-c", "echo; cat"], stdin=pipe, stdout=pipe
    ) as holder:
        if not holder.stdout.readline():
            unavailable("namespaces are not allowed")
        yield Namespace(holder.pid, kind)
