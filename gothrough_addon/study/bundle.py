"""A study with its questionnaires, as one piece of JSON for the published page."""

import json
from dataclasses import asdict
from typing import Any

from . import record, result
from .experiment import VERSION, Experiment


def for_page(study: Experiment) -> dict[str, Any]:
    """It has no path in it. The page picks one of `runs`, and fills in a copy of `result`."""
    bundle = {
        "version": VERSION,
        "title": study.title,
        "fingerprint": study.fingerprint,
        "design": study.design,
        "post": study.post,
        "conditions": [one.name for one in study.conditions],
        "records": study.records,
        "recorded": study.recorded,
        "steps": [asdict(step) for step in study.steps],
        "questionnaires": [asdict(one) for one in study.questionnaires],
        "runs": [
            {"order": order, "plan": [asdict(stop) for stop in study.plan(order)]}
            for order in study.orders
        ],
        "result": record.as_document(result.blank(study, "web"), result.VERSION),
    }
    return json.loads(json.dumps(bundle))
