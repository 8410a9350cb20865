"""How many machines finish a week's orders in 40 hours? A bound proves that fewer cannot."""

import numpy as np

import upms

WEEK = 40
hours = [12, 9, 14, 7, 11, 8, 13, 6, 10, 9, 15, 5, 12, 8]
colour = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 3]
cleaning = 3 * (1 - np.eye(4))

for machines in range(1, len(hours) + 1):
    problem = upms.Problem(hours, machines, family=colour, setup=cleaning)
    result = upms.solve(problem, time_limit=2)
    if result.value <= WEEK:
        print(f"buy {machines}: done in {result.value:g} h")
        break
    verdict = "too few" if result.bound > WEEK else "no plan found, though one may exist"
    print(f"{machines}: {verdict}; at least {result.bound:g} h")
