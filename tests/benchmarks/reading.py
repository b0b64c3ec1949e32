"""Time and memory of reading 10⁶ rows against 10⁵: python tests/benchmarks/reading.py [KIND...]"""

import json
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import openpyxl

import ordcover

SMALL, LARGE = 10**5, 10**6
MOST_GROWTH = 15


def rows(how_many):
    rng = random.Random(0)
    for row in range(how_many):
        yield f"part {row}", rng.randint(1000, 59_999) / 10, rng.randint(1, 40)


def write_csv(path, how_many):
    lines = (f"{name},{size},{count}\n" for name, size, count in rows(how_many))
    path.write_text("Part,Length (mm),Qty\n" + "".join(lines))


def write_xlsx(path, how_many):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Part", "Length (mm)", "Qty"])
    for row in rows(how_many):
        sheet.append(row)
    book.save(path)


def write_json(path, how_many):
    items = [dict(zip(("name", "size", "count"), row, strict=True)) for row in rows(how_many)]
    path.write_text(json.dumps({"problem": "bin-packing", "items": items}))


def write_bpplib(path, how_many):
    lines = (f"{size} {count}\n" for _, size, count in rows(how_many))
    path.write_text(f"{how_many}\n6000\n" + "".join(lines))


WRITERS = {"csv": write_csv, "json": write_json, "csp": write_bpplib, "xlsx": write_xlsx}


def peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 10**6


def measure(path, warm_up):
    """CPU seconds and added megabytes, with the imports done beforehand."""
    ordcover.load(warm_up, capacity=6000)
    memory, start = peak_megabytes(), time.process_time()
    ordcover.load(path, capacity=6000)
    return time.process_time() - start, peak_megabytes() - memory


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main(kinds):
    print("| file | 10⁵ rows | 10⁶ rows | time ratio | memory ratio |\n" + "| --- " * 5 + "|")
    worst = 0
    with tempfile.TemporaryDirectory() as folder:
        for kind in kinds:
            paths = {size: Path(folder, f"{size}.{kind}") for size in (10, SMALL, LARGE)}
            for size, path in paths.items():
                in_new_process(WRITERS[kind], path, size)
            small, large = (in_new_process(measure, paths[n], paths[10]) for n in (SMALL, LARGE))
            ratios = [more / less for more, less in zip(large, small, strict=True)]
            cells = [f"{seconds:.1f} s, {memory:.0f} MB" for seconds, memory in (small, large)]
            print(f"| {kind} | {' | '.join(cells)} | {ratios[0]:.1f} | {ratios[1]:.1f} |")
            worst = max(worst, *ratios)
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or WRITERS))
