"""The bare protocol in ten lines: take jobs in WSPT order, passing over those that no longer fit."""

import json
import sys

instance = json.load(sys.stdin)
jobs = sorted(zip(instance["p"], instance["w"], instance["ids"]), key=lambda job: -job[1] / (job[0] or 1e-9))
before, room = [], round(instance.get("latest_start", instance["start"]) * 1e6)
for p, _, name in jobs:
    if round(p * 1e6) <= room:
        before.append(name)
        room -= round(p * 1e6)
print(json.dumps({"before": before}))
