// Surfaces: unpacking them, and their flat shapes.

import { unpack } from "ictohub/packed.js";

/**
 * @typedef {{corner: number[], step: number, vertices: string, faces: string}} PackedMesh
 * @typedef {{vertices: number[][], faces: number[][]}} Mesh
 */

/** Undoes `_differences` of reports/scene.py. @param {string} packed */
async function triples(packed) {
  const values = new Uint16Array(await unpack(packed));
  for (let at = 1; at < values.length; at++) values[at] += values[at - 1];
  const length = values.length / 3;
  return Array.from({ length }, (_, at) => [values[at], values[length + at], values[2 * length + at]]);
}

/** @type {(mesh: PackedMesh) => Promise<Mesh>} */
export async function unpackMesh({ corner, step, vertices, faces }) {
  const points = (await triples(vertices)).map((point) => point.map((value, axis) => corner[axis] + step * value));
  return { vertices: points, faces: await triples(faces) };
}

/** @type {(points: number[][]) => string} */
const polygon = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}Z`;

/**
 * The exact shadow of a small closed mesh, as a path: the triangles that turn one way cover it.
 * @param {number[][]} pixels Of its vertices.
 * @param {number[][]} faces
 */
export function shadow(pixels, faces) {
  return faces
    .map((face) => face.map((at) => pixels[at]))
    .filter(([a, b, c]) => (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]))
    .map(polygon)
    .join("");
}

/**
 * How many millimetres a projected point lies behind the surface that the viewer sees there.
 * @param {number[][]} pixels Of the vertices.
 * @param {number} cell In pixels.
 * @returns {(pixel: number[]) => number}
 */
export function depthBehind(pixels, cell) {
  const key = (/** @type {number[]} */ pixel) => 4096 * Math.round(pixel[0] / cell) + Math.round(pixel[1] / cell);
  /** @type {Map<number, number>} */
  const front = new Map();
  for (const pixel of pixels) if (pixel[2] > (front.get(key(pixel)) ?? -Infinity)) front.set(key(pixel), pixel[2]);
  return (pixel) => Math.max((front.get(key(pixel)) ?? pixel[2]) - pixel[2], 0);
}
