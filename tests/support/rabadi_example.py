"""The worked example of Rabadi, Moraga and Al-Salem (2006)."""

import numpy as np

import upms

# Setup plus processing, by machine, before, after. Row 0 is for a machine's first job.
TABLE_1 = np.array(
    [
        [
            [116, 142, 130, 109, 157, 152],
            [0, 167, 166, 122, 179, 141],
            [127, 0, 120, 145, 170, 180],
            [143, 165, 0, 150, 143, 145],
            [124, 165, 157, 0, 173, 137],
            [118, 162, 158, 108, 0, 137],
            [132, 170, 136, 151, 181, 0],
        ],
        [
            [163, 135, 149, 136, 127, 131],
            [0, 135, 171, 126, 139, 156],
            [144, 0, 128, 158, 165, 110],
            [156, 154, 0, 145, 127, 136],
            [147, 152, 159, 0, 170, 140],
            [144, 142, 168, 171, 0, 127],
            [166, 157, 172, 172, 173, 0],
        ],
    ]
)
EXAMPLE = upms.Problem(np.zeros((6, 2)), setup=TABLE_1[:, 1:], first_setup=TABLE_1[:, 0])
