"""Try the limits of docs/limits.md from both sides, under a cap on memory and time.

    python benchmarks/limits.py [WORD…] [--megabytes 2000] [--seconds 120]

Each trial runs the real command or server in a child process. The input under the limit must work,
and the one past it must be refused with the limit's own message. WORD picks trials by their names.
Times are seconds of CPU, with the start. Needs Linux.
"""

import argparse
import contextlib
import os
import resource
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from _limit_trials import TRIALS


def attempt(trial, size, megabytes, seconds):
    """One run's exit code, the start of its output, its complaints and its use of resources."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)
        signal.alarm(10 * seconds)  # for one that only waits

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        command = [sys.executable, "-m", "streamlat", *trial.prepare(size)]
        with (
            Path("out").open("w+", encoding="utf-8") as out,
            Path("errors").open("w") as errors,
            subprocess.Popen(
                command,
                stdout=subprocess.PIPE if trial.talk else out,
                stderr=errors,
                preexec_fn=cap,
            ) as child,
        ):
            refusals = ""
            if trial.talk:
                try:
                    refusals = trial.talk(int(child.stdout.readline().split(b":")[-1]), size)
                except (OSError, ValueError) as error:
                    refusals = repr(error)
                finally:
                    os.kill(child.pid, signal.SIGTERM)
            _, status, usage = os.wait4(child.pid, 0)
            out.seek(0)
            shown = out.read(10_000)
        said = refusals + Path("errors").read_text("utf-8")
    return os.waitstatus_to_exitcode(status), shown, said, usage


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--megabytes", type=int, default=2000)
    parser.add_argument("--seconds", type=int, default=120)
    options = parser.parse_args()
    # A pack that is not yet in the cache would be charged to the first trial.
    warming = [sys.executable, "-m", "streamlat", "demo", "--speed", "0"]
    subprocess.run(warming, capture_output=True, check=True)
    print(f"{'':44}{'under':>16}{'past':>16}")
    faults = []
    for name, trial in TRIALS.items():
        if options.words and not any(word in name for word in options.words):
            continue
        print(f"{name:44}", end="", flush=True)
        for size in trial.sizes:
            code, out, said, usage = attempt(trial, size, options.megabytes, options.seconds)
            right = trial.holds(size, code, out, said)
            if not right:
                faults.append(f"{name}, at {size}: exit code {code}; {said[:300].strip()}")
            cpu, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
            print(f"{cpu:6.1f} s{peak:5.0f} MB" + "!" * (not right), end="", flush=True)
        print()
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
