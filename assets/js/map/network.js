// @ts-nocheck
// The things on a map, made from the server's `Geometry`. Each has a kind, an id and a place.

/** @import { Geometry, Kind } from "../api/types.js" */
/** @typedef {{ kind: Kind, id: string, index: number, x: number, y: number }} Thing */

export class Network {
  /** @param {Geometry} data */
  constructor(data) {
    Object.assign(this, data);
    this.case = data.case;
    const { buses, lines, switches, units, depots } = data;
    const tables = { line: lines, switch: switches, depot: depots, bus: buses, unit: units };
    this.byKind = {};
    for (const [kind, rows] of Object.entries(tables)) {
      for (const [index, row] of rows.entries()) Object.assign(row, { kind, index });
      this.byKind[kind] = new Map(rows.map((row) => [row.id, row]));
    }
    const priorities = buses
      .filter((bus) => bus.kw)
      .map((bus) => bus.priority)
      .sort((a, b) => a - b);
    const usual = priorities[(priorities.length - 1) >> 1];
    for (const bus of buses)
      Object.assign(bus, { bearings: [], critical: bus.kw > 0 && bus.priority > usual });
    this.critical = buses.filter((bus) => bus.critical);
    for (const line of lines) {
      line.ends = line.ends.map((n) => buses[n]);
      const [a, b] = line.ends;
      Object.assign(line, { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
      a.bearings.push(bearing(a, b));
      b.bearings.push(bearing(b, a));
    }
    for (const row of [...switches, ...units]) {
      row.bus = buses[row.bus];
      Object.assign(row, { x: row.bus.x, y: row.bus.y });
    }
    for (const row of switches) row.line = lines[row.line];
    for (const unit of units) {
      unit.bearing = widestGap(unit.bus.bearings);
      unit.bus.bearings.push(unit.bearing);
    }
    for (const bus of buses) bus.bearing = widestGap(bus.bearings);
    this.setCrews([]);
  }

  // Crews come with each scene, since the user can add one. Those that stay keep their identity.
  setCrews(rows) {
    this.crews = rows.map(({ id, depot }, index) =>
      Object.assign(this.byKind.crew?.get(id) ?? {}, {
        id,
        index,
        kind: "crew",
        depot: this.find(depot, "depot"),
      }),
    );
    this.byKind.crew = new Map(this.crews.map((crew) => [crew.id, crew]));
  }

  /** @type {(id: string, kind?: Kind | null) => Thing | undefined} */
  find(id, kind = null) {
    const tables = kind ? [this.byKind[kind]] : Object.values(this.byKind);
    return tables.find((table) => table.has(id))?.get(id);
  }

  // Exact ids first, then those that start with the text, then those that hold it.
  search(text, limit) {
    const wanted = text.trim().toLowerCase();
    const found = [[], [], []];
    for (const table of wanted ? Object.values(this.byKind) : []) {
      for (const [id, thing] of table) {
        const at = id.toLowerCase().indexOf(wanted);
        if (at >= 0) found[id.length === wanted.length ? 0 : at ? 2 : 1].push(thing);
      }
    }
    return found.flat().slice(0, limit);
  }

  fromKm([x, y]) {
    return { x: x * this.scale, y: -y * this.scale };
  }
}

const bearing = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);

// The direction from a bus that is clearest of its lines.
function widestGap(bearings) {
  const sorted = bearings.toSorted((a, b) => a - b);
  let [best, width] = [-Math.PI / 2, 0];
  sorted.forEach((from, n) => {
    const gap = (sorted[n + 1] ?? sorted[0] + 2 * Math.PI) - from;
    if (gap > width + 0.01) [best, width] = [from + gap / 2, gap];
  });
  return best;
}
