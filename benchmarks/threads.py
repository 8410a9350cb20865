"""Whether two threads for a time do as well as one thread for twice that time."""

from statistics import fmean

import upms

SECONDS = 0.06
BUDGETS = ((1, SECONDS), (2, SECONDS), (1, 2 * SECONDS))


def main() -> None:
    values = {budget: [] for budget in BUDGETS}
    for seed in range(90):
        problem = upms.generate("vallada-ruiz", 200, 10 + 5 * (seed % 3), seed)
        upms.solve(problem, iterations=0)  # builds the tables, untimed
        for threads, limit in BUDGETS:
            result = upms.solve(problem, "makespan", "ruin-recreate", limit, threads=threads)
            values[threads, limit].append(result.value)
    for (threads, limit), makespans in values.items():
        print(f"{threads} thread(s), {limit} s: mean makespan {fmean(makespans):.2f}")


if __name__ == "__main__":
    main()
