"""What a network state serves, and what a crew may do in it, as `StateValues` and
`ScheduleSimulator` have them."""

from restoration.planning.fast.compiled.arrays import CLOSE_DEAD, OPEN, Scratch, Tables
from restoration.planning.fast.compiled.jit import compiled, inlined

UNSEEN, DEAD = -1, -2


@inlined
def flood(t: Tables, s: Scratch, when: int, zone: int, label: int, remote: bool) -> int:
    """Label the unseen zones that closed manual switches join to this one, and perhaps any remote
    switch. Returns how many they are. They are left in the queue."""
    zones, count, at = s.zones, 1, 0
    zones[zone].part, zones[0].queue = label, zone
    while at < count:
        here = t.zones[zones[at].queue]
        at += 1
        for n in range(here.first, here.last if remote else here.remote):
            beyond = t.exits[n].beyond
            if zones[beyond].part == UNSEEN and (
                n >= here.remote or s.shut[when, t.exits[n].switch]
            ):
                zones[beyond].part, zones[count].queue = label, beyond
                count += 1
    return count


@compiled
def forget_labels(s: Scratch) -> None:
    for zone in range(len(s.zones)):
        s.zones[zone].part = UNSEEN


@compiled
def _most_served(t: Tables, s: Scratch, part: int, p_max: float, spell: int) -> float:
    """The weighted kW that a microgrid's units are large enough for."""
    served = 0.0
    for n in range(len(t.loads)):
        load = t.loads[n]
        if s.zones[load.zone].part == part:
            factor = t.zone_kw[spell, load.zone] / t.zone_kw[0, load.zone]
            if factor * load.kw > p_max:
                return served + load.weighted_kw * p_max / load.kw
            served, p_max = served + factor * load.weighted_kw, p_max - factor * load.kw
    return served


@compiled
def loss(t: Tables, s: Scratch, when: int, spell: int) -> float:
    """The weighted kW unserved. In every spell a part serves the same share as in the first, of
    what its sources are large enough for. It leaves each zone that could be live with a label."""
    forget_labels(s)
    for zone in range(len(t.zones)):
        if s.unsafe[when, zone] and s.zones[zone].part == UNSEEN:
            flood(t, s, when, zone, DEAD, False)
    lost = 0.0
    for root in range(len(t.zones)):
        lost += t.zone_kw[spell, root]
        if not t.zones[root].firm or s.zones[root].part != UNSEEN:
            continue
        key, substations, now, later, p_max = 0, 0, 0.0, 0.0, 0.0
        for at in range(flood(t, s, when, root, root, True)):
            zone = s.zones[at].queue
            here = t.zones[zone]
            key ^= here.key
            substations += here.substation
            now, later = now + t.zone_kw[0, zone], later + t.zone_kw[spell, zone]
            p_max += here.p_max
            for n in range(here.first, here.remote):
                if s.shut[when, t.exits[n].switch] and zone < t.exits[n].beyond:
                    key ^= t.switches[t.exits[n].switch].key
        served, low, high = now, 0, len(t.confirmed)
        while low < high:
            middle = (low + high) >> 1
            if t.confirmed[middle].key < key:
                low = middle + 1
            else:
                high = middle
        if low < len(t.confirmed) and t.confirmed[low].key == key:
            served = t.confirmed[low].weighted_kw
        elif not substations:
            served = _most_served(t, s, root, p_max, 0)
        most = _most_served(t, s, root, p_max, 0) if spell and not substations else 0.0
        if most:
            lost -= _most_served(t, s, root, p_max, spell) * served / most
        else:
            lost -= later * served / now if now else later
    return lost if lost > 1e-6 else 0.0


@compiled
def may_be_live(t: Tables, s: Scratch, when: int, switch: int) -> bool:
    loss(t, s, when, 0)
    return bool(
        s.zones[t.switches[switch].near].part >= 0 or s.zones[t.switches[switch].far].part >= 0
    )


@compiled
def must_wait(t: Tables, s: Scratch, when: int, kind: int, switch: int) -> bool:
    """A crew never closes a switch onto danger or into a loop."""
    if kind == OPEN or s.shut[when, switch]:
        return bool(s.shut[when, switch]) != (kind == OPEN)
    forget_labels(s)
    fed, unsafe = 0, 0
    for side in range(2):
        zone = t.switches[switch].far if side else t.switches[switch].near
        if s.zones[zone].part != UNSEEN:
            return True
        substation, danger = 0, 0
        for at in range(flood(t, s, when, zone, side, False)):
            each = s.zones[at].queue
            substation |= t.zones[each].substation
            if s.unsafe[when, each]:
                if t.zones[each].unchecked:
                    return True
                danger = 1
        fed, unsafe = fed + substation, unsafe + danger
    if fed == 2 or kind != CLOSE_DEAD:
        return fed == 2 or unsafe > 0
    return unsafe == 1 and may_be_live(t, s, when, switch)
