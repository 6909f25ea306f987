"""The parameters of the economy (sections 3.1 and 3.3).

A firm's demand shifter is a = exp(u + v + w), with u, v and w as in the statistical model, no z, and rho_v = rho_w.
With labour as numeraire, real wage w and output Y, a firm that produces has

    profit = scale * a - f      employment = (eta - 1) * scale * a + f      scale = chi * w^(-eta) * Y

where chi = (eta - 1)^(eta - 1) / eta^eta. Each year a firm dies with probability delta, or else draws its fixed cost f
and chooses whether to go on, before it sees that year's demand. An entrant pays f_e, draws theta, u(-1) and v(-1), and
faces the same choice. The supply of labour is one.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Economy:
    """Table 2. `persistence` is rho_v = rho_w."""

    discount: float  # beta
    substitution: float  # eta
    fixed_cost: float  # the mean of f
    entry_cost: float  # f_e
    exogenous_exit: float  # delta
    var_fixed_cost: float = 0.0
    mean_theta: float = 0.0
    var_theta: float = 0.0
    var_u: float = 0.0
    mean_v: float = 0.0  # zero in Table 2
    var_v: float = 0.0
    var_eps: float = 0.0
    rho_u: float = 0.0
    persistence: float = 0.0

    def without_ex_ante(self) -> "Economy":
        """Every entrant is alike, and has the mean steady state of u from the start.

        Were u(-1) left at zero, all firms would share one path of rising or collapsing demand, and that would decide
        who exits.
        """
        steady = self.mean_theta / (1 - self.rho_u)
        return replace(self, mean_theta=steady, rho_u=0.0, var_theta=0.0, var_u=0.0, var_v=0.0)

    def without_ex_post(self) -> "Economy":
        """No shocks to demand after entry. The fixed cost stays random."""
        return replace(self, var_eps=0.0)


@dataclass(frozen=True)
class Selection:
    """Whether a firm may choose to exit before it first produces, and whether it may in later years."""

    at_entry: bool = True
    after_entry: bool = True


FULL_SELECTION = Selection()
