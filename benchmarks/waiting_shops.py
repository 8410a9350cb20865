"""Generated shops in which jobs wait: orders of several steps, moulds, setters and shifts."""

from typing import Any

import numpy as np

DAY, OPEN = 1440, 960


def order_shop(
    rng: np.random.Generator,
    jobs: int,
    *,
    setters: int = 1,
    shifts: bool = True,
    moulds: str = "both",
) -> dict[str, Any]:
    """Orders of two or three steps, in minutes. Each step has its own group of machines.

    A product is a family at each step, and its first step needs one of its one or two moulds. Only
    an order's last step is due, at one of six dates.

    Args:
        setters: How many changeovers can go on at once, or 0 for any number.
        shifts: Whether the shop closes for 8 hours a day.
        moulds: When a mould is held: "both" or "processing".
    """
    machines, products = max(5, round(0.7 * jobs**0.5)), max(4, round(0.6 * jobs**0.5))
    steps: list[int] = []
    while (left := jobs - len(steps)) > 0:
        steps += range(left if left <= 3 else 2 if left == 4 else int(rng.integers(2, 4)))
    step = np.array(steps)
    order = np.cumsum(step == 0) - 1
    shares = np.arange(1, products + 1) ** -0.6
    product = rng.choice(products, order[-1] + 1, p=shares / shares.sum())[order]
    group = np.searchsorted([0.45, 0.8], (np.arange(machines) + 0.5) / machines)
    family = product + products * step
    pace = rng.uniform(0.85, 1.15, (3 * products, machines)) / rng.uniform(0.7, 1.3, machines)
    pace[np.arange(3).repeat(products)[:, None] != group] = np.inf
    amount = rng.lognormal(4.4, 0.5, order[-1] + 1)[order] * rng.uniform(0.8, 1.2, jobs)
    processing = np.ceil((amount * np.array([1, 0.7, 0.8])[step])[:, None] * pace[family])
    # Larger shops change over faster, so that the setters can just about keep up.
    longest = min(12, max(3, round(60 * max(setters, 1) / machines)))
    setup = 5 * rng.integers(1, longest + 1, (3 * products, 3 * products))
    np.fill_diagonal(setup, 0)
    # Large shops lose less to changeovers, and some of their orders must be late too.
    horizon = (0.85 + 3 / jobs**0.5) * amount[step == 0].sum() / np.count_nonzero(group == 0)
    due = np.rint(horizon * rng.integers(1, 7, order[-1] + 1)[order] / 6)
    if shifts:
        due += np.maximum(due - 1, 0) // OPEN * (DAY - OPEN)
    resources: list[dict[str, Any]] = [
        {
            "name": f"Mould {k + 1}",
            "capacity": 1 + int(shares[k] / shares.sum() * np.count_nonzero(group == 0) > 0.7),
            "demand": (family == k).astype(int),
            "during": moulds,
        }
        for k in range(products)
    ]
    if setters:
        resources.append({"name": "Setter", "capacity": setters, "during": "setup"})
    arguments = {
        "processing": processing,
        "family": family,
        "setup": setup,
        "due": np.where(np.roll(step, -1) == 0, due, None).tolist(),
        "weight": rng.choice([1, 1, 2, 5], order[-1] + 1)[order],
        "precedence": [(job - 1, job, 10 * int(step[job] == 1)) for job in np.flatnonzero(step)],
        "resources": resources,
    }
    if shifts:
        arguments |= {"shifts": [[(0, OPEN)]] * machines, "shift_period": DAY}
    return arguments
