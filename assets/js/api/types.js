// What the server sends. Minutes count from the start of the storm. An index is a position in
// one of the lists of `Geometry`.

/** @typedef {"line" | "switch" | "bus" | "unit" | "depot" | "crew"} Kind */

/** @typedef {{ kind: string } & Record<string, unknown>} Command */

/**
 * What the map draws. It never changes during a storm.
 * @typedef {object} Geometry
 * @property {string} case The case's id.
 * @property {number} scale Map units in a km. The map's y points down.
 * @property {number} span A typical line's length, in map units.
 * @property {Record<string, [width: number, path: string]>} icons SVG outlines, by symbol.
 * @property {Bus[]} buses
 * @property {Line[]} lines
 * @property {Switch[]} switches
 * @property {Unit[]} units
 * @property {string[]} leaders The ids of the sources that can lead an island.
 * @property {{ id: string, x: number, y: number }[]} depots
 * @property {{ from: number, lines: number[] }[]} runs Lines end to end from a bus, each run before
 *   those that branch from it. A line that is in none is a tie.
 * @property {{ name: string, line: number, buses: number[], box: number[] }[]} feeders Each with
 *   its first line, and its left, top, right and bottom on the schematic.
 */

/**
 * @typedef {object} Bus
 * @property {string} id
 * @property {number} x
 * @property {number} y
 * @property {[column: number, row: number]} slot On the schematic.
 * @property {number} zone
 * @property {number} kw
 * @property {number} priority
 * @property {number} customers
 * @property {number} [kvar] Of its capacitors.
 */

/**
 * @typedef {object} Line
 * @property {string} id
 * @property {[number, number]} ends Bus indices.
 * @property {number} zone
 * @property {string | null} area Its patrol area.
 * @property {string} [phases] If it has fewer than three.
 * @property {boolean} [regulated]
 */

/**
 * @typedef {object} Switch
 * @property {string} id
 * @property {number} line An index.
 * @property {number} bus An index.
 * @property {"breaker" | "remote" | "manual"} type
 * @property {boolean} normal Whether it is normally closed.
 */

/**
 * @typedef {object} Unit
 * @property {string} id
 * @property {number} bus An index.
 * @property {"substation" | "generator" | "pv" | "storage"} type
 * @property {number} kw Its rating.
 */

/**
 * The network from one minute until the next frame.
 * @typedef {object} MapFrame
 * @property {number} minute
 * @property {number[]} supply By zone: an index into `leaders`, or -1 if the zone is dead.
 * @property {Record<number, number>} colours By leader: the number of its island's colour.
 * @property {number[]} open Switch indices.
 * @property {string[]} tags The ids of the switches that have a clearance tag.
 * @property {string[]} lockouts The units that a trainee has locked out.
 * @property {number[]} shed The indices of live buses whose load is shed.
 * @property {Record<"bus" | "line", Record<string, string>>} phases By id, for each that is joined
 *   to a source and lacks a phase: those that have supply, perhaps none.
 * @property {Record<string, number>} output In kW, by unit id.
 * @property {boolean} metered False if `output` says only which units run.
 */

/**
 * With the share and the kW served, and the customers out, in words.
 * @typedef {MapFrame & { figures: { served: string, load: string, out: string } }} Frame
 */

/**
 * @typedef {object} Fault
 * @property {string} line An id.
 * @property {number} reported
 * @property {number | null} repaired Null if no repair is planned.
 * @property {string} work The repair's time and materials, in words.
 * @property {string | null} done `repaired`, on the clock.
 */

/**
 * @typedef {object} WhatIf
 * @property {string} choice
 * @property {Kind} thing
 * @property {string} id
 * @property {string} text
 * @property {number} since
 * @property {number | null} until
 */

/** @typedef {{ label: string, command: Command, lines: string[] }} FollowUp */

/**
 * One trip of a crew, and the job at its end.
 * @typedef {object} Leg
 * @property {[number, number]} from In km.
 * @property {[number, number]} to In km.
 * @property {number} depart
 * @property {number} arrive
 * @property {number} end
 * @property {string} job In words.
 * @property {string} target The id of a line, switch or depot.
 * @property {string} there `arrive`, on the clock.
 * @property {string} done `end`, on the clock.
 */

/**
 * When a team passes a bus, or with -1 its depot, and the line to there, or -1 if it drives.
 * @typedef {[minute: number, bus: number, line: number]} Waypoint
 */

/**
 * The part of a scene that the map needs. The editor gets only this.
 * @typedef {object} MapScene
 * @property {string} case The case's id.
 * @property {boolean} estimated Whether customer counts are estimates.
 * @property {MapFrame[]} frames
 * @property {{ until: number | null, lines: number[] }[]} checks Line indices, by the minute until
 *   which they are unchecked: null if they still are.
 * @property {Fault[]} faults
 * @property {WhatIf[]} choices Those in force.
 * @property {WhatIf[]} lifted Those that were.
 * @property {{ id: string, depot: string, since: number, patrol: Waypoint[] | null }[]} crews
 *   Then the teams of assessors, who have a `patrol` in place of a track.
 * @property {Leg[][]} tracks In the order of `crews`.
 */

/**
 * @typedef {object} ExerciseState
 * @property {string} version Changes whenever the scene does.
 * @property {number} entry The id of the log's last entry.
 * @property {string} caseName
 * @property {string} start The time of day at minute 0, as HH:MM.
 * @property {number} step Minutes in a step.
 * @property {number} minute The clock.
 * @property {number} end The minute of the plan's last step.
 * @property {number} horizon The last minute on the time axis.
 * @property {"planning" | "settled" | "failed"} status
 * @property {boolean} preparing Whether the plan waits for the planner to be compiled.
 * @property {"hold" | "first" | "settled" | "ordered"} stage How far the plan has got.
 * @property {number} seconds What the plan took to find.
 * @property {number | null} gap The most that any plan could save, as a share, once it is proved.
 * @property {boolean} proving Whether the solver is still at work on that.
 * @property {boolean} scripted Whether the case's patrols report by themselves.
 * @property {boolean} finished
 * @property {boolean} waiting Nothing more happens until the user reports something.
 * @property {Drill | null} drill
 * @property {string | null} undoes What Undo would take back, in words.
 * @property {string | null} redoes
 * @property {string} branch The open branch's name.
 * @property {number} branches How many there are.
 * @property {number} unchecked How many lines are.
 * @property {string[]} due The lines that have been patrolled, and wait for the user's report.
 * @property {string[]} dueJobs The lines and switches whose jobs wait to be confirmed.
 * @property {boolean} doubtful Whether restoration times are ranges.
 * @property {number | null} restored The minute at which all load is back, if the plan gets there.
 * @property {string | null} restoredAt The same, on the clock.
 * @property {boolean} calm Whether the case has no storm, and no fault has been reported.
 * @property {{ minute: number, text: string }[]} returning Once the storm is over, each line of the
 *   return to normal. `frames` and `tracks` go on through them.
 * @property {Frame[]} frames
 * @property {{ name: string, watching: boolean }} standing The trainee whose exercise it is, and
 *   whether their instructor is the one who looks at it.
 */

/**
 * Sent once for each plan. The browser animates it by itself.
 * @typedef {Omit<MapScene, "frames"> & ExerciseState} Scene
 */

/**
 * @typedef {object} Drill
 * @property {number} root The id of its first entry.
 * @property {boolean} exam
 * @property {boolean} ended
 * @property {boolean} back Whether all load is back.
 * @property {boolean} pauses Whether the clock should stop here.
 * @property {Prompt | null} prompt
 */

/**
 * A message over the map in a drill.
 * @typedef {object} Prompt
 * @property {"preview" | "hint" | "blocked" | "news"} kind
 * @property {string} title
 * @property {string} text
 * @property {{ label: string, command: Command } | null} [offer]
 * @property {{ label: string, command: Command }} [override] To give an order that is unsafe.
 * @property {Record<string, [kind: Kind | null, ids: string[]]>} [lights] What to highlight, by
 *   group.
 */

/**
 * The AC power flow of one step. Lists go by bus or line index, with null where nothing flows.
 * @typedef {object} AcValues
 * @property {string} case
 * @property {number} minute
 * @property {[low: number, high: number]} limits In pu.
 * @property {(number | null)[]} voltage In pu.
 * @property {(number | null)[]} linear The planner's linear voltage, in pu.
 * @property {(number | null)[]} kva
 * @property {(number | null)[]} loading As a share of the rating.
 */

/**
 * The case in the editor.
 * @typedef {object} Draft
 * @property {string} name
 * @property {boolean} calm Whether it has no storm.
 * @property {Geometry} network
 * @property {MapScene} scene
 * @property {string | null} undoes
 * @property {string | null} redoes
 */

/** @typedef {{ secret: string, scene: Scene, preview: Prompt }} SceneAnswer */

/**
 * @typedef {object} DraftAnswer
 * @property {Draft | null} draft
 * @property {string} said What the edit did.
 * @property {[kind: Kind | "patrol", id: string] | null} chosen What the edit selects.
 * @property {string[]} mistakes In an uploaded file.
 */

/**
 * What each route under /api/ answers with.
 * @typedef {{
 *   sync: SceneAnswer,
 *   act: SceneAnswer,
 *   join: { secret: string },
 *   cases: { cases: Record<string, string> },
 *   outlook: { likely: string, between: string },
 *   ac: AcValues,
 *   "ac/warnings": { warnings: number },
 *   caption: { text: string, things: [kind: Kind, id: string][] },
 *   draft: DraftAnswer,
 * }} Routes
 */

/**
 * Any field may be missing, and `refused` may say why. Null if the server did not answer.
 * @template Fields
 * @typedef {(Partial<Fields> & { refused?: string }) | null} Answer
 */

export {};
