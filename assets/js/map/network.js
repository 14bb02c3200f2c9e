// The things on a map, made from the server's `Geometry`. Each has a kind, an id and a place.

/** @import * as api from "../api/types.js" */

/** @typedef {{ x: number, y: number }} Point In the graph's own units, unless it says pixels. */
/** @typedef {Point & { id: string, index: number }} Placed */
/**
 * `site` is where it stands, in map units. `bearing` is the direction that is clearest of lines.
 * @typedef {api.Bus & Placed & { kind: "bus", site: Point, critical: boolean, bearing: number }} Bus
 */
/**
 * `tips` are where it is drawn from and to: on a schematic, not always at its buses' dots.
 * @typedef {Omit<api.Line, "ends"> & Placed & {
 *   kind: "line", ends: Bus[], tips: Point[], switches: Switch[],
 * }} Line
 */
/** @typedef {Omit<api.Switch, "line" | "bus"> & Placed & { kind: "switch", line: Line, bus: Bus }} Switch */
/** @typedef {Omit<api.Unit, "bus"> & Placed & { kind: "unit", bus: Bus, bearing: number }} Unit */
/** @typedef {Placed & { kind: "depot", site: Point }} Depot */
/**
 * @typedef {Placed & {
 *   kind: "crew", depot: Depot, since: number, leg: api.Leg | null, driving: boolean, goal: Point,
 *   patrol: api.Waypoint[] | null, patrolling: Line | null,
 * }} Crew
 */
/** @typedef {Bus | Line | Switch | Unit | Depot | Crew} Thing */
/** @typedef {{ buses: Bus[], lines: Line[], tie: boolean }} Run Lines end to end. */

const ORIGIN = { x: 0, y: 0 };

export class Network {
  /** @type {Crew[]} */
  crews = [];
  /** @type {Map<api.Kind, Map<string, Thing>>} */
  #byKind = new Map();

  /** @param {api.Geometry} data */
  constructor(data) {
    this.case = data.case;
    this.scale = data.scale;
    this.icons = data.icons;
    this.leaders = data.leaders;
    const priorities = data.buses.filter((bus) => bus.kw).map((bus) => bus.priority);
    const usual = median(priorities) ?? 0;
    /** @type {Bus[]} */
    this.buses = data.buses.map((row, index) => {
      const [site, critical] = [{ x: row.x, y: row.y }, row.kw > 0 && row.priority > usual];
      return { ...row, kind: "bus", index, site, critical, bearing: 0 };
    });
    /** @type {Line[]} */
    this.lines = data.lines.map((row, index) => {
      const ends = row.ends.map((n) => this.buses[n]);
      return { ...row, ...ORIGIN, kind: "line", index, ends, tips: ends, switches: [] };
    });
    /** @type {Switch[]} */
    this.switches = data.switches.map((row, index) => {
      const [line, bus] = [this.lines[row.line], this.buses[row.bus]];
      return { ...row, ...ORIGIN, kind: "switch", index, line, bus };
    });
    for (const row of this.switches) row.line.switches.push(row);
    /** @type {Unit[]} */
    this.units = data.units.map((row, index) => {
      return { ...row, ...ORIGIN, kind: "unit", index, bus: this.buses[row.bus], bearing: 0 };
    });
    /** @type {Depot[]} */
    this.depots = data.depots.map((row, index) => ({ ...row, kind: "depot", index, site: row }));
    this.feeders = data.feeders.map((row) => ({
      ...row,
      line: this.lines[row.line],
      buses: row.buses.map((n) => this.buses[n]),
    }));
    this.runs = this.#runs(data);
    this.#index("line", this.lines);
    this.#index("switch", this.switches);
    this.#index("depot", this.depots);
    this.#index("bus", this.buses);
    this.#index("unit", this.units);
  }

  /**
   * Crews come with each scene, since the user can add one. Those that stay keep their identity.
   * @param {api.MapScene["crews"]} rows
   */
  setCrews(rows) {
    this.crews = rows.map(({ id, since, patrol, ...row }, index) => {
      const depot = this.depots.find((each) => each.id === row.depot) ?? this.depots[0];
      /** @type {Crew} */
      const crew = {
        ...depot,
        kind: "crew",
        id,
        index,
        depot,
        since,
        patrol,
        ...STANDING,
        goal: depot,
      };
      return Object.assign(this.find(id, "crew") ?? {}, crew);
    });
    this.#index("crew", this.crews);
  }

  /** @type {(id: string, kind?: api.Kind | null) => Thing | undefined} */
  find(id, kind = null) {
    const tables = kind ? [this.#byKind.get(kind)] : [...this.#byKind.values()];
    return tables.find((table) => table?.has(id))?.get(id);
  }

  /**
   * Exact ids first, then those that start with the text, then those that hold it.
   * @type {(text: string, limit: number) => Thing[]}
   */
  search(text, limit) {
    const wanted = text.trim().toLowerCase();
    /** @type {Thing[][]} */
    const found = [[], [], []];
    for (const table of wanted ? this.#byKind.values() : []) {
      for (const [id, thing] of table) {
        const at = id.toLowerCase().indexOf(wanted);
        if (at >= 0) found[id.length === wanted.length ? 0 : at ? 2 : 1].push(thing);
      }
    }
    return found.flat().slice(0, limit);
  }

  /** @type {(kind: api.Kind, things: Thing[]) => void} */
  #index(kind, things) {
    this.#byKind.set(kind, new Map(things.map((thing) => [thing.id, thing])));
  }

  /**
   * Those of the normal configuration, then each other line as a tie.
   * @type {(data: api.Geometry) => Run[]}
   */
  #runs(data) {
    const runs = data.runs.map((row) => {
      const [buses, lines] = [[this.buses[row.from]], row.lines.map((n) => this.lines[n])];
      for (const { ends } of lines) buses.push(ends[0] === buses.at(-1) ? ends[1] : ends[0]);
      return { buses, lines, tie: false };
    });
    const normal = new Set(runs.flatMap((run) => run.lines));
    const ties = this.lines.filter((line) => !normal.has(line));
    return [...runs, ...ties.map((line) => ({ buses: line.ends, lines: [line], tie: true }))];
  }
}

const STANDING = { leg: null, driving: false, patrolling: null };

/** @type {(values: number[]) => number | undefined} */
export const median = (values) => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** @type {(from: Point, to: Point, share: number) => Point} */
export const between = (from, to, share) => ({
  x: from.x + share * (to.x - from.x),
  y: from.y + share * (to.y - from.y),
});

/** @type {<T extends Point>(things: T[], at: Point) => T} */
export const nearest = (things, at) =>
  things.reduce((best, each) => (distance(each, at) < distance(best, at) ? each : best), things[0]);
