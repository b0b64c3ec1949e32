"""The LP stated in cvxpy, for any solver that cvxpy has."""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array

from ordcover.engine.clock import Clock
from ordcover.engine.lp.program import Program, Solution
from ordcover.errors import InputError

DEFAULT_SOLVER = "HIGHS"


class CvxpyBackend:
    """cvxpy cannot add a column to a solved model, so each solve states the LP afresh."""

    def __init__(self, solver: str | None) -> None:
        self._solver = solver or DEFAULT_SOLVER
        self._has_solved = False

    def solve(self, program: Program, clock: Clock) -> Solution | None:
        if clock.expired:
            return None
        used = np.setdiff1d(np.flatnonzero(program.enabled), program.surpluses)
        size = (len(program.rhs), len(program.costs))
        matrix = csc_array((program.values, program.rows, program.starts), shape=size)[:, used]
        # Interior-point solvers lose their way on counts of a billion.
        unit = max(1.0, program.rhs.max() / 1024)
        x = cp.Variable(len(used), nonneg=True)
        cover = matrix @ x >= program.rhs / unit
        problem = cp.Problem(cp.Minimize(program.costs[used] @ x), [cover])
        options = self._options(clock.remaining)
        try:
            # `problem.solve` warns of doubtful statuses, which one thread cannot mute alone.
            data, chain, inverse = problem.get_problem_data(self._solver, solver_opts=options)
            solution = chain.invert(
                chain.solve_via_data(problem, data, solver_opts=options), inverse
            )
        except ValueError:  # A status that cvxpy does not know.
            return None
        except cp.SolverError as error:
            if self._has_solved or clock.expired or self._solver == DEFAULT_SOLVER:
                return None
            raise InputError(f"the solver {self._solver} cannot solve the LP: {error}") from None
        # At a time limit cvxpy hands back zeros, so only these two statuses count.
        if solution.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return None
        problem.unpack(solution)
        if cover.dual_value is None:
            return None
        self._has_solved = True
        weights = np.zeros(len(program.costs))
        weights[used] = x.value * unit
        duals = np.asarray(cover.dual_value, dtype=np.float64).reshape(-1)
        return Solution(weights, duals, 3_000_000 + 300 * len(duals) ** 2)

    def _options(self, seconds: float) -> dict[str, Any]:
        """Each solver has its own words for a time limit."""
        seconds = min(seconds, 1e6)
        options: dict[str, dict[str, Any]] = {
            "HIGHS": {"time_limit": seconds, "dual_feasibility_tolerance": 1e-10},
            "CLARABEL": {"time_limit": seconds},
            "OSQP": {"time_limit": seconds},
            "SCS": {"time_limit_secs": seconds},
            "SCIPY": {"scipy_options": {"method": "highs", "time_limit": seconds}},
            "SCIP": {"scip_params": {"limits/time": seconds}},
            "GUROBI": {"TimeLimit": seconds},
            "CPLEX": {"cplex_params": {"timelimit": seconds}},
            "MOSEK": {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
        }
        return options.get(self._solver, {})
