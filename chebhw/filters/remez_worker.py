"""Runs one Remez exchange as a program, from request.json to result.json in the current folder.

On some ill-conditioned problems pm-remez never returns and cannot be interrupted, so it gets a process that can be
killed.
"""

import json
from pathlib import Path

import pm_remez

if __name__ == "__main__":
    request = json.loads(Path("request.json").read_bytes())
    result = pm_remez.remez(request["taps"], request["edges"], request["gains"], weight=request["weights"], fs=2)
    Path("result.json").write_text(json.dumps([result.impulse_response, result.weighted_error]), encoding="utf-8")
