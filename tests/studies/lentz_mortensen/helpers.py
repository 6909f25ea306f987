import numpy as np

from firmdyn.studies.lentz_mortensen.model import GIVEN


def thirty_percent_off(parameters, rng):
    """The setting `start`: each parameter 30% above or below its value, at random. A zero stays zero."""
    return {
        name: (np.array(value) * rng.choice([0.7, 1.3], size=np.shape(value))).tolist()
        for name, value in vars(parameters).items()
        if name not in GIVEN
    }


def fitted(estimates, group="all", model="fitted"):
    return estimates[(estimates["group"] == group) & (estimates["model"] == model)].set_index("term")
