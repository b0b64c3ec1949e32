"""Kubernetes quantities, in cells and flags."""

from fractions import Fraction as F  # noqa: N817

import pytest

import ordcover as oc
from ordcover.instance import legend_of


def shares(order):
    """Each size as a share of a bin, which no choice of units changes."""
    room = order.capacity if hasattr(order, "capacity") else order.bin_types[0].capacity
    return [[F(a) / b for a, b in zip(item.size, room, strict=True)] for item in order.items]


PODS = [[F(1, 16), F(1, 32)], [F(1, 2), F(1, 2)]]


@pytest.mark.parametrize(
    "text",
    [
        "pod,cpu,memory\na,250m,512Mi\nb,2,8Gi\n",
        "pod,cpu,memory\na,0.25,0.5Gi\nb,2000m,8388608Ki\n",
        "pod,cpu,memory\na,250000000n,536870912\nb,2,8GiB\n",
        "pod,requests.cpu,requests.memory\na,250m,536870.912k\nb,2,8 Gi\n",
        "pod,cpu_milli,memory_mib\na,250,512\nb,2000,8192\n",
        "pod,CPU (m),Memory (GiB)\na,250,0.5\nb,2000,8\n",
        "pod,vCPUs,RAM\na,.25,536.870912M\nb,2,8Gi\n",
        "pod,cpuRequest,memRequest,restarts,count\na,250m,512Mi,7,1\nb,2,8Gi,0,1\n",
        "pod,memory,cpu\na,512Mi,250m\nb,8Gi,2\n",
        "Name  CPU Requests  Memory Requests\na  250m (6%)  512Mi (3%)\nb  2 (50%)  8Gi (50%)\n",
        "pod,first,second\na,250m,512Mi\nb,2,8Gi\n",
        "NAME  CPU(cores)  MEMORY(bytes)  \na     250m        512Mi  \nb     2000m       8192Mi\n",
        "pod,cpu,memory\na,250m,512Mi\nb,2,8Gi\nTotal,2250m,8.5Gi\n",
    ],
)
@pytest.mark.parametrize(
    "capacity",
    ["4 cores,16Gi", "4000m,16384Mi", ["4000m", "17.179869184G"], "4 cores,17179869.184k"],
)
def test_quantities(save, text, capacity):
    assert shares(oc.load(save(text), capacity=capacity)) == PODS


def test_sizes_are_in_cores_and_the_coarsest_unit_of_memory(save):
    order = oc.load(
        save("pod,cpu,memory\na,250m,512Mi\nb,500m,8Gi\nc,<none>,0\n"), capacity="4,16Gi"
    )
    assert [item.size for item in order.items] == [[0.25, 0.5], [0.5, 8], [0, 0]]
    assert legend_of(order).dimensions == (("cpu", None), ("memory", "Gi"))


@pytest.mark.parametrize(
    "stock",
    [
        "node,cpu,memory\nn,4,16Gi\n",
        "node,memory_mib,cpu_milli\nn,16384,4000\n",
        "Instance,vCPU,RAM (GiB),Price\nn,4,16,0.2\n",
        "node,allocatable cpu,allocatable memory\nn,4000m,16777216Ki\n",
    ],
)
@pytest.mark.parametrize("columns", [{}, {"size": "cpu,memory"}])
def test_stock_has_the_resources_of_the_order(save, stock, columns):
    pods = save("pod,cpu,memory\na,250m,512Mi\nb,2,8Gi\n")
    assert shares(oc.load(pods, stock=save(stock, "stock.csv"), columns=columns)) == PODS


@pytest.mark.parametrize(
    ("rows", "capacity", "cause"),
    [
        ("250m,512Mi\n2,8Gi", "4,16", "a bin of 16 could be in Gi"),
        ("250m,8Gi", "4000,16Gi", "could be in cores or in thousandths"),
        ("250m,8Gi", "4,16384", "a bin of 16384"),
        ("1,512Mi\n1,8Gi\n1,4", "4,16Gi", "row 4.*'4' has no unit.*size.unit=,Gi"),
        ("500,1Gi", "4000m,16Gi", "size.unit=m"),
        ("1,400m", "4,16Gi", "no amount of memory"),
        ("1,512", "4,16Gi", "the sizes have no unit.*size.unit=,Mi"),
        ("1,8GB", "4,16Gi", "Gi cannot be converted to GB"),
        ("1,8Gi", "16Gi,4Gi", "cannot be converted"),
        ("1,2GB\n1,512MB", "4,16GB", "row 2.*by 1000 or by 1024"),
    ],
)
def test_mix_ups_are_refused(save, rows, capacity, cause):
    with pytest.raises(oc.InputError, match=cause):
        oc.load(save(f"cpu,memory\n{rows}\n"), capacity=capacity)


def test_a_flag_gives_one_dimension_its_unit(save):
    order = oc.load(save("cpu,memory\n1,512\n"), capacity="4,16Gi", columns={"size.unit": ",Mi"})
    assert order.capacity == [4, 16384]


def test_a_blank_gpu_is_none(save):
    order = oc.load(save("cpu,memory,nvidia.com/gpu\n1,2Gi,\n2,8Gi,1\n"), capacity="4,16Gi,2")
    assert [item.size for item in order.items] == [[1, 2, 0], [2, 8, 1]]


def test_of_requests_and_limits_the_first_are_offered(save):
    pods = save("cpu_request,mem_request,cpu_limit,mem_limit\n1,2Gi,2,4Gi\n")
    with pytest.raises(oc.InputError, match="--column size=cpu_request,mem_request;"):
        oc.load(pods, capacity="4,16Gi")


def test_one_resource_alone(pieces):
    assert pieces("pod,cpu\na,250m\nb,2\n", "4000m") == [(0.25, 1), (2, 1)]
    assert pieces("File,Size\na,512Mi\nb,2Gi\n", "4Gi") == [(0.5, 1), (2, 1)]


def test_metres_stay_metres(save):
    order = oc.load(save("Core length,Qty\n250m,1\n"), capacity="1 km")
    assert order.capacity == 1000
