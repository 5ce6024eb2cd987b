"""The state-space model, for MATLAB and for NumPy."""

from __future__ import annotations

from io import BytesIO
from typing import Any

import numpy as np

from ...engine.dynamics.linear import LinearModel

_MACHINE_OUTPUTS = (".speed", ".pe", ".v")


def state_space(model: LinearModel) -> dict[str, Any]:
    """From the set-points to each machine's speed, power and voltage, and to the measurements in use."""
    signals = model.system.signals
    outputs = [name for ending in _MACHINE_OUTPUTS for name in signals if name.endswith(ending)]
    outputs += [name for name in signals if ":" in name and name not in outputs]
    matrices = dict(zip("ABCD", model.state_space(model.inputs, outputs), strict=True))
    return matrices | {"states": model.states, "inputs": model.inputs, "outputs": outputs}


def to_npz(model: LinearModel) -> bytes:
    """Names are arrays of text, which load without pickle."""
    file = BytesIO()
    np.savez_compressed(file, allow_pickle=False, **_with_names_as(str, model))
    return file.getvalue()


def to_mat(model: LinearModel) -> bytes:
    """Names are cell arrays, as MATLAB's `ss` takes them."""
    from scipy.io import savemat

    file = BytesIO()
    savemat(file, _with_names_as(object, model), do_compression=True, oned_as="column")  # type: ignore[arg-type]
    return file.getvalue()


def _with_names_as(dtype: type, model: LinearModel) -> dict[str, Any]:
    return {key: np.array(v, dtype=dtype) if isinstance(v, list) else v for key, v in state_space(model).items()}
