"""The paper's example as three jobs in format 1: one done, one at its tours, and one queued in a batch.

format-1.jsonl holds the commands that restore them. It stands for users' data, so it is never rewritten.
"""

import base64
import json
from pathlib import Path


def restore_format_1(raw):
    for line in Path(__file__).with_name("format-1.jsonl").read_text().splitlines():
        raw.execute_command(
            *(it if isinstance(it, str) else base64.b64decode(it["base64"]) for it in json.loads(line))
        )
