import contextlib
import itertools
import random
import shutil
import signal

import pytest
from catalog_tools import sql

import synth
from synth import Joint, Structure
from synth._base import pool
from synth.catalog import inspection, soundness, verification
from synth.catalog.isomorphism import certificate, plain_certificate
from synth.generate.work import row_of
from synth.structure import ids
from synth.structure.fields import fields_of

RIGID_INSIDE = Structure(
    [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (4, 2), (1, 5), (5, 6), (6, 7), (7, 3)]
)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "catalog.db"
    synth.build("mechanisms", links="6-8", db=path)
    return path


@pytest.fixture
def path(built, tmp_path):
    return shutil.copy(built, tmp_path)


def failed(path, **options):
    report = synth.verify(db=path, **options)
    assert bool(report) == (not any(report.failed.values()))
    return {check for check, count in report.failed.items() if count}


@pytest.mark.parametrize(
    ("edits", "checks"),
    [
        (["UPDATE chains SET code = 'S3' WHERE rowid = 5"], {"fields"}),
        (["UPDATE mechanisms SET edges = '[[0,1]]' WHERE rowid = 5"], {"fields"}),
        (["UPDATE mechanisms SET chain = (SELECT min(id) FROM chains)"], {"fields", "inversions"}),
        (["UPDATE mechanisms SET id = id || 'x' WHERE rowid = 5"], {"ids"}),
        (["UPDATE mechanisms SET id = upper(id) WHERE rowid = 5"], {"ids"}),
        (["UPDATE mechanisms SET id = chain WHERE rowid = 5"], {"ids"}),
        (["DELETE FROM mechanisms WHERE rowid = 9"], {"stored counts"}),
        (["DELETE FROM chains WHERE rowid = 9"], {"stored counts", "references"}),
        (["UPDATE builds SET structures = structures - 1"], {"stored counts"}),
        (["UPDATE builds SET conditions = 'x' || rowid"], {"stored counts"}),
        (
            ["INSERT INTO results VALUES ('c3n4-x', 'a', '{}', '[', '', '')"],
            {"references", "fields"},
        ),
        (
            [
                "DELETE FROM mechanisms WHERE rowid = 1",
                "UPDATE builds SET state = 'complete', "
                "structures = structures - (kind = 'mechanisms' AND links = 6)",
            ],
            {"known counts", "inversions"},
        ),
    ],
)
def test_each_kind_of_fault_is_found(path, cli, edits, checks):
    for edit in edits:
        sql(path, edit)
    assert failed(path) == checks
    code, _, err = cli("verify")
    assert code == 1 and "fault" in err


def plant(path, structure):
    row = row_of(structure, fields_of(structure.kind, every=True))
    sql(path, f"INSERT INTO {structure.kind} VALUES ({', '.join('?' * len(row))})", *row)


def test_a_degenerate_chain_is_found(path):
    plant(path, RIGID_INSIDE.canonical())
    assert any("are rigid" in fault for fault in synth.verify(db=path).faults)


def test_a_copy_is_found_even_if_the_ids_miss_it(path, monkeypatch):
    """With a labeller that leaves every numbering as it is, a copy has an id of its own."""
    chain, encode = next(synth.chains(links=8)), ids.encode
    monkeypatch.setattr(ids, "encode", lambda graph: encode(graph, list(range(8))))
    copy = Structure([(7 - a, 7 - b) for a, b in chain.edges])
    plant(path, Structure._listed(copy.id))
    monkeypatch.setattr(Structure, "from_id", Structure._listed)
    monkeypatch.setattr(ids, "encode", encode)
    assert (
        f"{min(copy.id, chain.id)} and {max(copy.id, chain.id)} are isomorphic"
        in synth.verify(db=path).faults
    )


def test_processes_find_the_same(path, monkeypatch):
    sql(path, "UPDATE mechanisms SET code = '' WHERE rowid % 2 = 0")
    monkeypatch.setattr(pool, "TRIAL_SECONDS", 0)
    monkeypatch.setattr(pool, "WORTHWHILE_SECONDS", 0)
    monkeypatch.setattr(verification, "_CHUNK", 7)
    report = synth.verify(db=path, jobs=2)
    assert (
        report == synth.verify(db=path, jobs=1)
        and report.failed["fields"] == 38
        and len(report.faults) == 20
    )


def renumbered(structure, rng):
    """An isomorphic copy; a scheme may be mirrored too."""
    new, way = rng.sample(range(structure.size), structure.size), rng.choice([1, -1])
    embedding = structure.embedding and [
        structure.embedding[new.index(link)][::way] for link in range(len(new))
    ]
    return Structure(
        [
            Joint(tuple(new[link] for link in links[::way]), kind)
            for links, kind in structure.joints
        ],
        family=structure.family,
        frame=None if structure.frame is None else new[structure.frame],
        inputs=[(new[a], new[b]) for a, b in structure.inputs],
        embedding=embedding,
    )


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("drives", {"links": 6, "compound": "any", "inputs": "any"}),
        ("chains", {"links": 6, "sliders": "any"}),
        ("groups", {"links": 3, "classes": "5,4"}),
        ("schemes", {"family": 4, "moving": 5}),
        ("schemes", {"links": 6, "compound": "any"}),
        ("gear-trains", {"links": 5}),
    ],
)
def test_certificates_are_equal_exactly_for_isomorphic_structures(kind, selectors):
    rng, structures = random.Random(5), list(synth.structures(kind, **selectors))
    assert len(set(map(certificate, structures))) == len(structures)
    assert all(certificate(renumbered(one, rng)) == certificate(one) for one in structures)


def sound(candidates):
    return {
        one.id
        for one in {one.id: one for one in candidates}.values()
        if soundness.fault(one) is None
    }


@pytest.mark.parametrize("literal_links", [soundness.LITERAL_LINKS, 0])
def test_the_definitions_give_the_known_counts(monkeypatch, literal_links):
    def graphs(size, pairs, **marks):
        ring = [(link, link + 1) for link in range(size - 1)]
        others = sorted(set(itertools.combinations(range(size), 2)) - set(ring))
        return [
            Structure([*ring, *more], **marks)
            for more in itertools.combinations(others, pairs - len(ring))
        ]

    def with_sliders(structures):
        for one in structures:
            for types in itertools.product("RP", repeat=len(one.edges)):
                yield one.replace(
                    joints=[Joint(edge, kind) for edge, kind in zip(one.edges, types, strict=True)]
                )

    monkeypatch.setattr(soundness, "LITERAL_LINKS", literal_links)
    assert [len(sound(graphs(*shape))) for shape in [(4, 4), (6, 7), (5, 6), (3, 3)]] == [
        1,
        2,
        1,
        1,
    ]
    assert (
        len(sound(graphs(6, 9, family=4))) == 12
    )  # the 13th, a book of four triangles, has no path through it
    assert len(sound(with_sliders(synth.chains(links=6)))) == 52
    assert len(sound(with_sliders(synth.drives(links=4)))) == 11
    assert len(sound(with_sliders(synth.groups(links=2)))) == 5
    mechanisms = synth.mechanisms(links=7, dof=2)
    drives = [
        one.replace(inputs=pairs)
        for one in mechanisms
        for pairs in itertools.combinations(one.edges, 2)
    ]
    assert len(sound(drives)) == synth.count("drives", links=7, dof=2, inputs="any")
    assert "rigid" in soundness.fault(RIGID_INSIDE)


def test_a_crossing_and_a_false_train_are_unsound():
    scheme = next(synth.schemes(links=6))
    link = next(link for link, joints in enumerate(scheme.embedding) if len(joints) == 3)
    crossed = scheme.replace(
        embedding=[own[::-1] if at == link else own for at, own in enumerate(scheme.embedding)]
    )
    assert "crossing" in soundness.fault(crossed)
    assert "one axis" in soundness.fault(Structure([(0, 1, 2), (0, 1, "G")]))


def test_ctrl_c_is_raised_after_igraph_has_returned(tmp_path, monkeypatch):
    returned = []

    def pressed(*graph):
        signal.raise_signal(signal.SIGINT)
        returned.append(plain_certificate(*graph))
        return returned[-1]

    synth.build("chains", links=8, db=tmp_path / "a.db")
    monkeypatch.setattr(inspection, "plain_certificate", pressed)
    with pytest.raises(KeyboardInterrupt):
        synth.verify(db=tmp_path / "a.db", jobs=1)
    assert len(returned) == 1 and signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": "7-9", "dof": "1-2"}),
        ("mechanisms", {"links": "4-8", "family": "2-3"}),
        ("mechanisms", {"links": "3-6", "family": 4}),
        ("trusses", {"links": "3-9"}),
        ("groups", {"links": "2-6"}),
    ],
)
def test_the_quick_route_accepts_just_what_the_general_one_does(kind, selectors):
    rng, names = random.Random(7), fields_of(kind, every=True)
    structures = list(synth.structures(kind, **selectors))
    rows = [row_of(one, names) for one in structures]
    for one in rng.choices(structures, k=60):  # right in every field, but perhaps not sound
        joints = [*one.edges[1:], rng.sample(range(one.size), 2)]
        with contextlib.suppress(synth.InputError):
            changed = one.replace(joints=joints).canonical()
            rows.append(row_of(changed, names))
    for row in rng.choices(rows, k=200):
        place, cells = rng.randrange(len(names)), list(row)
        cells[place] = rng.choice(rows)[place]
        if place == 0:
            cells[0] = row[0][:-1] + rng.choice(ids.ALPHABET)
        rows.append(tuple(cells))
    quick, batch = inspection._PlainRows(kind, names), inspection.RowBatch(kind, names, rows)
    for row in rows:
        general = inspection.RowFindings([], [], 1)
        inspection._inspect_row(batch, row, general)
        assert quick.accepted(row) == (None if general.faults else general.forms[0])


def test_a_neighbouring_class_may_hold_our_own_structures(tmp_path):
    with synth.Catalog(tmp_path / "both.db") as catalog:
        for kind in ("chains", "generalised-chains", "groups", "assur-graphs"):
            catalog.build(kind, links="4-6")
        assert catalog.verify()
