#!/usr/bin/python3 -B
"""The runs behind the figures and plots in the docs. They take too long for the test suite.

usage: tests/physics/long_runs.py [plaquette|scales|deconfinement|su2|higgs|speed|throttle ...]

It uses the programs in build/, and rewrites the plots in docs/. Timings need an idle machine.
"""
import math
import os
import resource
import statistics
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
os.environ.setdefault("PMS_BUILD", str(SOURCE / "build"))
sys.path += [str(SOURCE / "tests/support"), os.environ["PMS_BUILD"] + "/share/pms-mpi/python"]

from harness import output  # noqa: E402
from pms_plan.chart import chart  # noqa: E402
from runs import PLAN, distance, figure, mean, mssm, plan, rows, run_file, su3  # noqa: E402

HOURS = 10 * 3600
RANKS = 2
ROUNDS = 5


def agrees(name, found, published, largest_error):
    print(f"{name}: {found} is {distance(found, published):.1f} sigma from {published}")
    return distance(found, published) < 3 and found[1] < largest_error


def plaquette():
    return all([agrees(precision, mean(su3(
        f"--lattice 16x16x16x16 --beta 6 --thermalise 100 --sweeps 1400 --precision {precision}",
        RANKS, timeout=HOURS), "plaquette"), (0.593678, 24e-6), 5e-5)
        for precision in ["double", "single"]])


def scales():
    """The manual's first study. The published t0 is interpolated in its logarithm."""
    with tempfile.TemporaryDirectory() as folder:
        su3("--lattice 16x16x16x16 --beta 6.0 --thermalise 200 --sweeps 1000 "
            f"--save {folder}/b6.nersc --save-every 50", RANKS, timeout=HOURS)
        printed = su3(f"--measure {' '.join(sorted(map(str, Path(folder).iterdir())))} "
                      "--flow-to 4 --flow-step 0.05 --potential 8x5 --plaquettes", RANKS,
                      timeout=HOURS)
    print("w0:", mean(printed, "w0"))
    return all([agrees("t0", mean(printed, "t0"), (3.20, 0.01), 0.2),
                agrees("r0", mean(printed, "r0_3"), (5.369, 0.009), 0.3),
                *(agrees(name, mean(printed, name), (0.593678, 24e-6), 3e-4)
                  for name in ["plaquette_spatial", "plaquette_temporal"])])


def su2():
    def measured(**changes):
        return mean(mssm(run_file("su2", **changes), ranks=RANKS, timeout=HOURS), "plaquette_su2")

    values, errors = zip(*(measured(sweeps=4000, seed=seed) for seed in [1, 2, 3, 4]))
    print("by seed:", values, errors)
    combined = statistics.mean(values), math.hypot(*errors) / len(errors)
    return all([agrees("2.2986", combined, (0.6018259, 4.6e-6), 1e-4),
                agrees("2.427", measured(lattice="20x20x20x16", beta=2.427, sweeps=900),
                       (0.6364293, 1.5e-6), 1e-4)])


def deconfinement():
    curve, spreads = [], {}
    for beta in [5.6, 5.65, 5.68, 5.69, 5.7, 5.72, 5.8]:
        printed = su3(f"--lattice 16x16x16x4 --beta {beta} --precision single --thermalise 200 "
                      f"--sweeps {4000 if 5.67 < beta < 5.71 else 200}", RANKS, timeout=HOURS)
        curve.append((beta, *mean(printed, "polyakov_abs")))
        spreads[beta] = statistics.variance(float(row["polyakov_abs"])
                                            for row in rows(printed)[201:])
        print(*curve[-1], f"susceptibility {16**3 * spreads[beta]:.2f}")
    (SOURCE / "docs/deconfinement.svg").write_text(
        chart("SU(3) on 16x16x16x4", "beta", "|Polyakov loop|", {"": curve}))
    return max(spreads, key=spreads.get) == 5.69


def higgs():
    curves = {}
    for start in ["cold", "hot"]:
        curves[f"{start} start"] = [(mass2, *mean(mssm(
            run_file("su2-higgs", mass2=mass2, start=start, thermalise=300, sweeps=200),
            ranks=RANKS,
            timeout=HOURS), "length2_Hu")) for mass2 in [m / 1000 for m in range(-250, -194, 5)]]
        print(start, curves[f"{start} start"])
    (SOURCE / "docs/higgs.svg").write_text(
        chart("SU(2)-Higgs on 12x12x12x2, beta 8, g2 0.1", "mass2", "|Hu|^2", curves))
    return all(max(a[1] / b[1] for a, b in zip(curve, curve[1:])) > 2 for curve in curves.values())


def medians(**runs):
    """Of the time per update, taking turns."""
    rounds = [{name: figure(run(), "Time") for name, run in runs.items()} for _ in range(ROUNDS)]
    times = {name: statistics.median(each[name] for each in rounds) for name in runs}
    print("ns:", times)
    return times


def speed():
    small, large = "--lattice 16x16x16x16 --sweeps 8", "--lattice 28x28x28x30 --sweeps 2"
    gauge = medians(double=lambda: su3(small), single=lambda: su3(f"{small} --precision single"),
                    large=lambda: su3(large))
    memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / (28**3 * 30 * 576)
    peaks = {precision: figure(su3(f"--lattice 2x2x2x2 --peak --precision {precision}"), "Peak")
             for precision in ["double", "single"]}
    print(f"memory over links: {memory:.2f}; share of peak:",
          {name: f"{3054 / gauge[name] / peak:.2f} of {peak}" for name, peak in peaks.items()})

    def matter(lattice, sweeps, *options):
        text = run_file("mssm", lattice=lattice, thermalise=0, sweeps=sweeps)
        return lambda: mssm(text, *options)

    full = medians(vector=matter("12x12x12x12", 4), large=matter("20x20x20x26", 1),
                   scalar=matter("12x12x12x12", 1, "--simd", "scalar"))
    return (gauge["double"] > 1.7 * gauge["single"] and gauge["large"] < 1.5 * gauge["double"] and
            memory < 1.5 and full["scalar"] > 2.5 * full["vector"] and
            full["large"] < 1.5 * full["vector"])


def throttle():
    ratios = []
    with tempfile.NamedTemporaryFile() as here:
        output(PLAN, "--machine", "here", "--save-machine", here.name)
        for lattice, mesh, bandwidth, latency in [
                ("8x8x8x8", "1x2x4", 2, 1000), ("8x8x8x8", "1x1x2", 20, 500),
                ("12x12x12x12", "1x1x2", 20, 100), ("16x16x16x16", "1x1x2", 20, 20),
                ("12x12x12x12", "1x1x2", 100, 100), ("16x16x16x16", "1x1x2", 200, 20)]:
            limits = f"--bandwidth {bandwidth} --latency {latency}"
            row = plan("--machine", here.name, "--mesh", mesh, "--lattice", lattice,
                       *limits.split())[-1]
            measured = statistics.median(figure(su3(
                f"--lattice {lattice} --grid {row['grid']} --sweeps 3", int(mesh[2]) * int(mesh[4]),
                f"emu --mesh {mesh} {limits}"), "Time") for _ in range(3))
            milliseconds = 4e-6 * measured * int(lattice.split("x")[0]) ** 4
            ratios.append(milliseconds / float(row["ms/pass"]))
            print(lattice, row["grid"], limits, f"{row['halos/%']}% in halos: predicted",
                  row["ms/pass"], f"ms, measured {milliseconds:.2f}")
    # The last two show where the emulator's own work starts to count.
    return all(abs(ratio - 1) < 0.2 for ratio in ratios[:-2])


if __name__ == "__main__":
    every = {run.__name__: run for run in
             [plaquette, scales, deconfinement, su2, higgs, speed, throttle]}
    if not every.keys() >= set(sys.argv[1:]):
        sys.exit(__doc__)
    missed = [name for name in sys.argv[1:] or every if not every[name]()]
    sys.exit(f"missed: {', '.join(missed)}" if missed else 0)
