"""A price on cutting off a customer who is on. The paper has none, and its loads may flicker."""

from collections.abc import Mapping

import mip

from restoration.network.arrays import Floats


def dropped_weighted_kw(
    model: mip.Model,
    weighted_kw: Floats,
    before: Mapping[int, mip.Var | int],
    after: Mapping[int, mip.Var | int],
) -> mip.LinExpr:
    """The weighted kW of the loads served `before` and not `after`. A missing bus is not served."""
    dropped = []
    for bus, was in before.items():
        now = after.get(bus, 0)
        if isinstance(was, int) or isinstance(now, int):
            certain = (isinstance(was, int) and not was) or (isinstance(now, int) and now)
            if not certain:
                dropped.append(float(weighted_kw[bus]) * (was - now))
        else:
            drop = model.add_var()
            model.add_constr(drop >= was - now)
            dropped.append(float(weighted_kw[bus]) * drop)
    return mip.xsum(dropped)
