"""The general equilibrium model of section 3."""
