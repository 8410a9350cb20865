"""Compare the tardiness of family shops with and without a limit on setters that hardly binds."""

import argparse

import numpy as np
from shops import family_shop

import upms

MACHINES = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=200, metavar="N", help="default: 200")
    parser.add_argument("--seeds", type=int, default=10, metavar="N", help="default: 10")
    parser.add_argument("--time-limit", type=float, default=1, metavar="S", help="default: 1")
    options = parser.parse_args()
    ratios = []
    print("seed  no limit  setters for all machines  for all but two")
    for seed in range(options.seeds):
        shop = family_shop(np.random.default_rng(seed), options.jobs, MACHINES, 14, room=0.8)
        limits = [None, *([{"capacity": x, "during": "setup"}] for x in (MACHINES, MACHINES - 2))]
        problems = [upms.Problem(**shop, resources=resources) for resources in limits]
        free, *limited = (
            upms.solve(problem, "tardiness", time_limit=options.time_limit, threads=1).value
            for problem in problems
        )
        ratios.append(np.divide(limited, free))
        print(f"{seed:>4} {free:>9g} {limited[0]:>25g} {limited[1]:>16g}", flush=True)
    all_machines, all_but_two = np.mean(ratios, axis=0) - 1
    print(f"mean {all_machines:>+35.1%} {all_but_two:>+16.1%}")


if __name__ == "__main__":
    main()
