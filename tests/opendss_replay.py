"""Solves a state in the script that a case came from, with none of the product's code."""

import opendssdirect

DEAD_PU = 0.3
TAP_PU = 0.00625


def solved_script(script, case=None, step=None):
    """The live nodes' voltages by bus and phase: as the script stands, or in a plan's step."""
    dss = opendssdirect.dss.NewContext()
    dss.Basic.AllowChangeDir(False)
    dss.Text.Commands([f'redirect "{script}"', "set maxiterations=100 maxcontroliter=200"])
    if step:
        # The script names its lines as the case does, and its loads after their buses.
        opened = {case.switch[name].line for name in step.open_switches}
        for line in {switch.line for switch in case.switches}:
            dss.Text.Command(f"line.{line}.enabled={line not in opened}")
        for load in dss.Loads.AllNames():
            dss.Text.Command(f"load.{load}.enabled={load in step.served}")
    dss.Solution.Solve()
    assert dss.Solution.Converged()
    nodes = (name.rsplit(".", 1) for name in dss.Circuit.AllNodeNames())
    return {
        (bus, "abc"[int(node) - 1]): pu
        for (bus, node), pu in zip(nodes, dss.Circuit.AllBusMagPu(), strict=True)
        if node in "123" and pu > DEAD_PU
    }
