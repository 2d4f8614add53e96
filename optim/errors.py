"""Why a solve gave no answer."""


class InfeasibleError(RuntimeError):
    """No feasible plan exists, or none was found. The message says why, in the user's terms."""


class SolverError(RuntimeError):
    """HiGHS refused a model or failed on it."""
