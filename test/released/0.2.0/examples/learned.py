"""The policy that `learn.py` saved, as a controller: `--controller examples/learned.py:control`."""

from functools import partial

import numpy as np
from learn import WEIGHTS, env, policy

from throng_sim.gym import as_controller

control = as_controller(partial(policy, np.load(WEIGHTS)), env)
