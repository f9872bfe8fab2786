"""Fly random lists of ten sites by the published law and by the improved one, and compare them.

tools/venv python tools/site_lists.py [--lists N] [--jobs J]

Sites are uniform over the sphere between 65 degrees south and north.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import sil


def compare(seed: int) -> str:
    random, reach = np.random.default_rng(seed), np.sin(np.radians(65))
    places = zip(
        np.degrees(np.arcsin(random.uniform(-reach, reach, 10))),
        random.uniform(-180, 180, 10),
        strict=True,
    )
    sites = [
        {"name": f"Site {number}", "latitude_deg": latitude, "longitude_deg": longitude}
        for number, (latitude, longitude) in enumerate(places, 1)
    ]
    published, improved = (
        sil.run(name, seed=seed, settings={"ground.sites": sites}).metrics
        for name in ("site-overflight", "site-overflight-improved")
    )
    names = "sites_covered", "tour_days", "delta_v_m_s", "miss_max_km"
    figures = [f"{metrics[name] or 0:.1f}" for metrics in (published, improved) for name in names]
    share = improved["delta_v_m_s"] / published["delta_v_m_s"]
    return f"{seed} | {' | '.join(figures)} | {100 * share:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lists", type=int, default=12)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    print("List | published: sites | days | m/s | miss, km | improved: the same four | share, %")
    with ProcessPoolExecutor(args.jobs) as pool:
        for line in pool.map(compare, range(1, args.lists + 1)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
