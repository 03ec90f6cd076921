"""What the ofi link says of itself with PMS_OFI_VERBOSE=1."""
import re
from typing import NamedTuple

REPORT = re.compile(r"^rank (\d+) \(\S+\): (\S+) on (\S+) reached (\d+) ranks; sent (\d+) frames "
                    r"through it and (\d+) by tcp; read (\d+) and wrote (\d+) bytes by RDMA$", re.M)
VERBOSE = ["-x", "PMS_OFI_VERBOSE=1"]


class Report(NamedTuple):
    provider: str
    domain: str
    reached: int
    by_fabric: int
    by_tcp: int
    read: int
    written: int


def reports(result, ranks):
    """By rank, of a job that must have succeeded."""
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    found = {int(rank): Report(provider, domain, *map(int, counts))
             for rank, provider, domain, *counts in REPORT.findall(result.stderr)}
    assert sorted(found) == list(range(ranks)), result.stderr[-3000:]
    return [found[rank] for rank in range(ranks)]
