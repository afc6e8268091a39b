/**
 * The shapes of the page's data.
 *
 * @typedef {[number, number]} Point
 * @typedef {[Point, Point]} Box The lower left and upper right corners.
 * @typedef {[number, number, number, number]} Pose A body's x, y, angle in radians, and stretch.
 *
 * @typedef {object} Joint
 * @property {string} name
 * @property {string[]} links
 * @property {Point} [at] A gear mesh has none.
 * @property {string} [type] A hinge has none.
 * @property {number} [axis]
 * @property {string[]} [centres]
 * @property {string} [centre]
 *
 * @typedef {{joint: string, links?: string[], speed?: number}} Input
 * @typedef {{link: string, at?: Point, force?: Point, torque?: number}} Load
 * @typedef {{joint?: string, between?: string[]}} Spring
 *
 * @typedef {object} Linkage The tables of a linkage file. Keys that are not named here are kept.
 * @property {string} [name]
 * @property {string} [length_unit]
 * @property {Joint[]} joints
 * @property {{name: string, axis?: string[]}[]} links
 * @property {[string, string, number][]} lengths
 * @property {Input[]} inputs
 * @property {Load[]} loads
 * @property {Spring[]} [springs]
 * @property {Spring[]} [dampers]
 *
 * @typedef {object} Piece
 * @property {number} link
 * @property {Point[]} points
 * @property {string} colour
 * @property {number} width
 * @property {string} fill
 * @property {number} opacity
 * @property {boolean} dashed
 *
 * @typedef {{name: string, link: number, at: Point, guide?: [number, number]}} Mark
 * @typedef {{title: string, curves: [string, (number | null)[]][]}} Diagram
 *
 * @typedef {object} Scene A linkage over its cycle.
 * @property {Piece[]} pieces
 * @property {Mark[]} marks
 * @property {Box} [box] A draft, made during a drag, has no box and no poses.
 * @property {number[]} inputs
 * @property {Pose[][]} [poses]
 * @property {Pose[]} drawn
 * @property {number} drawnRow
 * @property {boolean} loops
 * @property {boolean} turning
 * @property {boolean} redrawable Whether any pose may become the drawn one.
 * @property {number[]} along The input in each row of the diagrams.
 * @property {Diagram[]} diagrams
 * @property {string} subject
 * @property {string[]} subjects
 * @property {Required<Omit<Input, "speed">>[]} drives
 * @property {string} command
 *
 * @typedef {object} Fitted
 * @property {string} id
 * @property {number} links
 * @property {number} error
 * @property {number} transmission
 * @property {Linkage} linkage
 * @property {Point[]} path
 *
 * @typedef {object} Train
 * @property {string} id
 * @property {number} ratio
 * @property {number} mass
 * @property {number} efficiency
 * @property {number} diameter
 * @property {number} stages
 * @property {boolean} within_tolerance
 * @property {string} train The text of its file.
 *
 * @typedef {{name: string, text: string, command: string}} Download
 * @typedef {{version: string, kinds: Record<string, string[]>, db: string | null}} About
 */
export {};
