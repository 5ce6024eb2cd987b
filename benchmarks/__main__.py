"""Run the benchmarks named, or all of them: each module here that defines `main()` is one."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    scripts = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if "\ndef main(" in path.read_text())
    if unknown := set(sys.argv[1:]) - set(scripts):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(scripts)}.")
    for name in sys.argv[1:] or scripts:
        print(f"\n## {name}\n", flush=True)
        import_module(f"benchmarks.{name}").main()
