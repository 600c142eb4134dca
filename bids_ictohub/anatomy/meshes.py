"""Making surfaces from masks, and making them small enough for a page."""

from collections.abc import Sequence

import numpy as np
import scipy

from bids_ictohub.anatomy.surfaces import Mesh
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array


def joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes[:-1])])
    faces = [mesh.faces.astype(int) + start for mesh, start in zip(meshes, starts, strict=True)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))


def surface_of(mask: Volume) -> Mesh:
    """The outer faces of a mask's voxels, with their steps smoothed away. Triangles turn anticlockwise from outside."""
    inside, squares = np.pad(mask.data > 0, 1).view(np.int8), []
    for axis in range(3):
        along, first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        corners, steps = np.array([0 * first, first, first + second, second]) + along, np.diff(inside, axis=axis)
        squares += [np.argwhere(steps == sign)[:, None] + corners[::-sign] for sign in (-1, 1)]
    shape = np.add(inside.shape, 1)
    used, numbers = np.unique(np.ravel_multi_index(tuple(np.concatenate(squares).T), shape).T, return_inverse=True)
    faces = numbers.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    vertices = mask.world(np.column_stack(np.unravel_index(used, shape)) - 1.5)
    mesh = Mesh(vertices, faces if np.linalg.det(mask.affine) > 0 else faces[:, ::-1])
    # Taubin's smoothing: every second step goes outwards, so that the surface does not shrink.
    return Mesh(_smoothed(mesh, [0.6, -0.62] * 12), mesh.faces)


def decimated(mesh: Mesh, most: int) -> Mesh:
    """At most this many triangles and vertices, by merging the vertices in each cell of a grid."""
    if max(len(mesh.faces), len(mesh.vertices)) <= most:
        return mesh
    size = max(1.1 * np.sqrt(np.linalg.norm(_face_normals(mesh), axis=1).sum() / most), 1e-3)
    while True:
        cells = ((mesh.vertices - mesh.vertices.min(axis=0)) // size).astype(int)
        owners = np.unique(np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1), return_inverse=True)[1]
        faces = owners[mesh.faces]
        faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
        if (count := max(len(faces), owners.max() + 1)) <= most:
            break
        size *= 1.02 * np.sqrt(count / most)
    vertices = np.column_stack([np.bincount(owners, own) for own in mesh.vertices.T]) / np.bincount(owners)[:, None]
    used, numbers = np.unique(faces, return_inverse=True)
    return Mesh(vertices[used], numbers.reshape(-1, 3))


def relief(mesh: Mesh) -> Array:
    """Millimetres by which each vertex stands out from its surroundings: negative in a sulcus."""
    normals, own = np.zeros(mesh.vertices.shape), _face_normals(mesh)
    for corner in mesh.faces.T:
        np.add.at(normals, corner, own)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-9)
    heights = ((mesh.vertices - _smoothed(mesh, [1.0] * 20)) * normals).sum(axis=1)
    is_inside_out = ((mesh.vertices[mesh.faces[:, 0]] - mesh.vertices.mean(axis=0)) * own).sum() < 0
    return -heights if is_inside_out else heights


def _face_normals(mesh: Mesh) -> Array:
    """Each is twice as long as its triangle's area."""
    first, second, third = (mesh.vertices[corner] for corner in mesh.faces.T)
    return np.cross(second - first, third - first)


def _smoothed(mesh: Mesh, steps: list[float]) -> Array:
    """Each step moves every vertex by this share of the way to the mean of its neighbours."""
    ends, vertices = (mesh.faces.ravel(), np.roll(mesh.faces, 1, axis=1).ravel()), mesh.vertices
    neighbours = scipy.sparse.csr_array((np.ones(mesh.faces.size), ends), shape=(len(vertices),) * 2)
    counts = neighbours.sum(axis=1)[:, None]
    for step in steps:
        vertices = vertices + step * (neighbours @ vertices - counts * vertices) / np.maximum(counts, 1)
    return vertices
