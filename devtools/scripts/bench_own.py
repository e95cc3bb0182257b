"""`gothrough bench` on the real floor plan, with its tables and chart ready for the docs."""

import sys
from argparse import Namespace

import gothrough
from gothrough.devtools import benchmarking
from gothrough.gothrough_addon.bench import chart, suite, table


def measure(options: Namespace) -> benchmarking.Tables:
    gothrough.register()
    real = options.floor_plan, options.floor_plan and benchmarking.ENGINE
    results = suite.run(options.size, options.frames, *real, lambda t: print(t, file=sys.stderr))
    if options.write:
        benchmarking.CHART.write_text(chart.document(results), encoding="utf-8")
    return table.sections(results)


if __name__ == "__main__":
    benchmarking.main(measure, has_scenes=False)
