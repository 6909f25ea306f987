"""The decomposition of productivity growth by Griliches and Regev (1995), which the paper's footnote 8 mentions."""

import numpy as np

from firmdyn.core.arrays import FloatArray

GRILICHES_REGEV = tuple(f"griliches_regev_{part}" for part in ("within", "between", "exit", "entry"))


def griliches_regev(value_added: FloatArray, wage_bill: FloatArray, wage: FloatArray) -> FloatArray:
    """The four parts as shares of the change in value added per worker, from the first date to the last.

    Each firm's weight and productivity are the means of the two dates, so there is no cross term. The arrays have the
    shape (dates, firms), with zeros where a firm is not in business.
    """
    output, workers = value_added[[0, -1]], wage_bill[[0, -1]] / wage[[0, -1], None]
    was, remains = present = output > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        share = workers / workers.sum(axis=1, keepdims=True)
        productivity = np.where(present, output / workers, 0)
        above, stays = productivity - (share * productivity).sum(axis=1).mean(), was & remains
        parts = [
            (share.mean(axis=0) * (productivity[1] - productivity[0]))[stays].sum(),
            (above.mean(axis=0) * (share[1] - share[0]))[stays].sum(),
            -(share[0] * above[0])[was & ~remains].sum(),
            (share[1] * above[1])[remains & ~was].sum(),
        ]
        return np.asarray(np.array(parts) / np.sum(parts))
