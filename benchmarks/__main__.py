"""python -m benchmarks [TOPIC...]: each topic in a process of its own, so that none warms up another."""

import subprocess
import sys
from pathlib import Path

TOPICS = sorted(
    path.stem for path in Path(__file__).parent.glob("[!_]*.py") if "\ndef run(" in path.read_text()
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TOPICS):
        sys.exit(f"No benchmark is named {', '.join(sorted(unknown))}. Choose from {', '.join(TOPICS)}.")
    commands = ([sys.executable, "-m", f"benchmarks.{topic}"] for topic in sys.argv[1:] or TOPICS)
    sys.exit(max(abs(subprocess.call(command)) for command in commands))
