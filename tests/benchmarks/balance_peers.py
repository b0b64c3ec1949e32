"""Run one peer's way to balance, in the peer's own environment: `NAME < case.json`."""

import json
import sys
from time import process_time

import binpacking
import prtpy


def with_prtpy(algorithm):
    return lambda sizes, bins: prtpy.partition(algorithm=algorithm, numbins=bins, items=sizes)


PEERS = {
    "binpacking": binpacking.to_constant_bin_number,
    "prtpy-multifit": with_prtpy(prtpy.partitioning.multifit),
    "prtpy-karmarkar-karp": with_prtpy(prtpy.partitioning.karmarkar_karp),
}

if __name__ == "__main__":
    case = json.load(sys.stdin)
    began = process_time()
    parts = PEERS[sys.argv[1]](case["items"], case["bins"])
    seconds = process_time() - began
    assert len(parts) <= case["bins"] and sum(map(sum, parts)) == sum(case["items"])
    print(json.dumps([int(max(map(sum, parts))), seconds]))
