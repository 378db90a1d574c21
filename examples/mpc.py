"""Model-predictive control: bring a cart to rest at 0, with limits on its force and its speed.

The unknowns are the next HORIZON forces. From one step to the next only vectors change, so one
Solver serves the whole run and starts each solve from the last one's active set.
"""

import numpy as np
from numpy.typing import NDArray

import vrsolve

STEP = 0.1  # seconds
HORIZON = 20
MAX_FORCE = 1.0
MAX_SPEED = 1.5

# For state = (position, speed), the next state is DRIFT @ state + PUSH * force.
DRIFT = np.array([[1, STEP], [0, 1]])
PUSH = np.array([STEP**2 / 2, STEP])


def simulate(steps: int = 150) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The states that the cart goes through, and the forces applied."""
    # The state after step k is coast[k] @ state + response[k] @ forces.
    coast = np.array([np.linalg.matrix_power(DRIFT, k + 1) for k in range(HORIZON)])
    response = np.zeros((HORIZON, 2, HORIZON))
    for k in range(HORIZON):
        response[k] = DRIFT @ response[k - 1] if k else 0
        response[k, :, k] = PUSH

    solver = vrsolve.Solver(
        E=response.reshape(-1, HORIZON),  # all the states ahead should be near 0
        ridge=0.01,  # and the forces small
        A=response[:, 1],  # the speeds
        lower=-MAX_FORCE,
        upper=MAX_FORCE,
    )
    states, forces = [np.array([6.0, 0.0])], []
    for _ in range(steps):
        ahead = coast @ states[-1]
        solver.update(
            f=-ahead.ravel(), row_lower=-MAX_SPEED - ahead[:, 1], row_upper=MAX_SPEED - ahead[:, 1]
        )
        result = solver.solve()
        if result.status != "optimal":
            raise RuntimeError(f"the controller's problem ended {result.status}")
        forces.append(result.x[0])
        states.append(DRIFT @ states[-1] + PUSH * forces[-1])
    return np.array(states), np.array(forces)


if __name__ == "__main__":
    states, forces = simulate()
    print(" time  position   speed   force")
    for k in range(0, len(forces), 10):
        print(f"{k * STEP:5.1f} {states[k, 0]:9.4f} {states[k, 1]:7.4f} {forces[k]:7.4f}")
