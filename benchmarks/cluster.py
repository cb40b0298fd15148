"""The speed-up of trials on a local Dask cluster of two worker processes."""

import time
from functools import partial

from distributed import Client, LocalCluster

import focuss_core as fc

from . import harness


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    rates = partial(fc.recovery_rates, 40, 80, [8, 14], [0, 0.5, 0.8], trials=500, seed=options.seed)
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        Client(cluster) as client,
    ):
        spread = partial(rates, executor=client.get_executor(pure=False))
        same = rates().equals(spread())
        times = harness.seconds({"one": rates, "two": spread}, repeats=3, warm=False, clock=time.perf_counter)
    row = (
        f"{times['one']:.1f} s",
        f"{times['two']:.1f} s",
        f"{times['one'] / times['two']:.2f}×",
        "yes" if same else "NO",
    )
    harness.publish(options, "cluster", ("One process", "Two Dask workers", "Speed-up", "Same table"), [row])


if __name__ == "__main__":
    main()
