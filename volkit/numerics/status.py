"""How a fit ended."""

OK = "ok"
NOT_CONVERGED = "not converged"
