"""What the tables call each term, with the paper's symbol."""

ECONOMY = {
    "cost_scale": "Scale of innovation cost, c0/Z",
    "cost_curvature": "Curvature of innovation cost, c1",
    "capital_cost": "Capital cost, κ",
    "demand_mean": "Mean demand, Z",
    "demand_shape": "Shape of demand, βZ",
    "demand_origin": "Least demand, oZ",
    "step_shape": "Shape of the quality step, βq",
    "entry_rate": "Entry rate, η",
    "var_noise_value_added": "Variance of the error in log value added",
    "var_noise_wage_bill": "Variance of the error in the log wage bill",
    "destruction_rate": "Destruction rate, δ",
    "potential_entrants": "Potential entrants, m",
    "labor_supply": "Labour supply, l",
    "research_share": "Share of labour in innovation",
    "growth": "Growth, g",
    "substitution": "Elasticity of substitution, \N{GREEK SMALL LETTER SIGMA}",
    "wage": "Wage, w",
}
OF_TYPES = {
    "entry_share": "Share of entrants, φ",
    "firm_share": "Share of firms, φ*",
    "step_scale": "Scale of the quality step, ξ",
    "creation_rate": "Creation rate, \N{GREEK SMALL LETTER GAMMA}",
    "product_share": "Share of products, K",
    "product_value": "Value of a product, \N{GREEK SMALL LETTER NU}",
    "profit_rate": "Profit rate, π",
    "median_step": "Median step, Med[q]",
    "mean_log_step": "Mean log step, E[ln q]",
    "mean_products": "Products a firm, E[k]",
}
SOURCES = {"entry": "Entry and exit", "residual": "Residual", "selection": "Selection"}
COMPONENT_LABELS = {
    "within": "Within",
    "between": "Between",
    "cross": "Cross",
    "exit": "Exit",
    "entry": "Entry",
    "survivor_growth": "Growth, the first year's firms",
    "aggregate_growth": "Growth, all firms",
    "divisia_growth": "Growth, Divisia index of continuing firms",
}
_OTHERS = {
    "criterion": "Criterion",
    **{f"share_{source}": f"{name}, share of growth" for source, name in SOURCES.items()},
    **{f"growth_{source}": f"{name}, points of growth" for source, name in SOURCES.items()},
}


def label(term: str) -> str:
    name, _, kind = term.partition(".")
    return f"{OF_TYPES[name]}, type {kind}" if kind else (ECONOMY | _OTHERS)[name]
