"""The canonical order as docs/ids.md defines it: every leaf of the search tree is visited, and the
least one wins.
"""

WORD = 2**32


def mix(x):
    x = x * 0x9E3779B1 % WORD
    return x ^ x >> 15


def places(keys):
    return [sum(other < key for other in keys) for key in keys]


def refine(cells, edges):
    while True:
        values = [mix(cell + 1) for cell in cells]
        for _ in range(3):
            totals = [value * 0x85EBCA6B for value in values]
            for a, b, label in edges:
                totals[a] += (2 * label + 1) * values[b]
                totals[b] += (2 * label + 1) * values[a]
            values = [mix(total % WORD) for total in totals]
        split = places([(cell, value >> 13) for cell, value in zip(cells, values, strict=True)])
        if split == cells or len(set(split)) == len(split):
            return split, (len(set(split)), sum(values) % WORD)
        cells = split


def leaves(cells, edges, traces=()):
    cells, trace = refine(cells, edges)
    traces = (*traces, trace)
    shared = [(cells.count(cell), cell) for cell in cells if cells.count(cell) > 1]
    if not shared:
        yield traces, relabelled(edges, cells)
        return
    target = min(shared)[1]
    for node in range(len(cells)):
        if cells[node] == target:
            yield from leaves(
                [cell + (cell == target and v != node) for v, cell in enumerate(cells)],
                edges,
                traces,
            )


def relabelled(edges, rank):
    return sorted((*sorted((rank[a], rank[b])), label) for a, b, label in edges)


def canonical_edges(colours, edges):
    return min(leaves(places(colours), edges))[1]
