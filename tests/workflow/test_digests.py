"""Which changes to the code redo stored results."""

import ast
import shutil
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from bids_ictohub.analyses.registry import BUILT_IN
from bids_ictohub.simulation.cohort import Profile, simulate_cohort
from bids_ictohub.workflow import versions
from tests.support.datasets import config, run

PACKAGE = versions._PACKAGE
# A marker's code is its user's, and has a digest of its own.
ANALYSES = sorted({path.parent.name for path in PACKAGE.glob("analyses/*/compute.py")} - {"markers"})
STEPS = (*ANALYSES, "limits", "registration")


def forget():
    for function in vars(versions).values():
        getattr(function, "cache_clear", lambda: None)()


def digests(steps=STEPS):
    forget()
    return {step: versions.code_version(step) for step in steps}


@pytest.fixture(scope="module")
def before():
    return digests()


@pytest.fixture
def package(before, tmp_path, monkeypatch):
    """An empty folder that stands in for the package."""
    monkeypatch.setattr(versions, "_PACKAGE", tmp_path / "bids_ictohub")
    yield tmp_path / "bids_ictohub"
    forget()


@pytest.fixture
def copy(package):
    return shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def changed(before):
    return {step for step, digest in digests().items() if digest != before[step]}


@pytest.mark.parametrize(
    ("file", "old", "new", "redone"),
    [
        ("analyses/detecting/result.py", "return counts / ", "return 100 * counts / ", "spikes hfo"),
        ("analyses/h2/network.py", "(lead >= 0)", "(lead > 0)", "h2 cei"),
        ("analyses/h2/settings.py", "30.0", "20.0", "h2"),
        ("analyses/ste/compute.py", ".in_montage(settings.montage)", ".bipolar()", "ste"),
        ("measures/centrality.py", "reached**2", "reached", "ste xcorr"),
        ("measures/centrality.py", "np.abs(leading)", "leading", "xcorr"),
        ("anatomy/registration.py", "np.", "numpy.", "registration"),
    ],
)
def test_a_change_redoes_the_steps_that_use_it(before, copy, file, old, new, redone):
    edit(copy / file, old, new)
    assert changed(before) == set(redone.split())


def test_a_change_to_the_filters_redoes_all_that_filter(before, copy):
    edit(copy / "signals/filters.py", "signal.butter(", "signal.bessel(")
    assert changed(before) >= {"ste", "h2", "ei", "cei", "dtf", "xcorr", "hfo", "limits"}


def test_words_pages_statistics_and_the_version_redo_nothing(before, copy):
    jobs = ("draw", "evaluate", "patient", "cohort")
    patterns = ["reports/*.py", "figures/*.py", "evaluation/*.py", *(f"analyses/*/{job}.py" for job in jobs)]
    for pattern in (*patterns, "statistics/inference.py", "statistics/shift.py", "statistics/zones.py"):
        for path in copy.glob(pattern):
            path.write_text("raise SystemExit\n")
    for path in copy.glob("analyses/*/about.py"):
        edit(path, 'title="', 'title="Also called ')
    edit(copy / "__init__.py", '__version__ = "', '__version__ = "9')
    edit(copy / "revisions.py", "    Correction(", '    Correction((EVALUATION,), "Wrong."),\n    Correction(')
    edit(copy / "statistics/ranks.py", "def auc(", "def area(")
    edit(copy / "analyses/ste/settings.py", '    """', '    """In other words: ')
    edit(copy / "analyses/ste/compute.py", "\n\n\n", "\n\n# A remark.\n\n\n")
    assert not changed(before)


@pytest.mark.parametrize(
    "entry",
    [
        "import bids_ictohub.deep.leaf\ndef f(): return bids_ictohub.deep.leaf.g()",
        "import bids_ictohub.deep.leaf as one\ndef f(): return one.g()",
        "from .deep import leaf\ndef f(): return getattr(leaf, 'g')()",
        "from .deep import exported\ndef f(): return exported()",
        "from .deep import same\ndef f(): return same()",
        "from .deep.leaf import *\ndef f(): return g()",
        "def f():\n    try:\n        from . import deep\n    finally:\n        return deep.leaf.g()",
        "if TYPE_CHECKING:\n    from .deep.leaf import Child\ndef f(x: 'list[Child]'): return x[0].method()",
        "from .deep.leaf import g\nA, B = 0, g()\ndef f(x=B): return x",
        "from .deep.leaf import g\nA = {}\nA['g'] = g\ndef f(): return A",
        "from .deep.leaf import g\nA = [0]\nA += [g]\ndef f(): return A",
        "from .deep.leaf import g\n@singledispatch\ndef f(x): pass\n@f.register\ndef _(x: int): return g()",
    ],
)
def test_each_way_to_reach_a_constant_is_followed(package, entry):
    (package / "deep").mkdir(parents=True)
    for name, text in {
        "__init__": "",
        "entry": entry,
        "deep/__init__": "from .leaf import g as exported\nfrom .same import same",
        "deep/same": "from ..deep import leaf\ndef same(): return leaf.g()",
        "deep/leaf": "N = 1\ndef g(): return N\nclass Base:\n    def method(self): return g()\nclass Child(Base): pass",
    }.items():
        (package / f"{name}.py").write_text(text)
    forget()
    first = versions.digest_of("entry", "f")
    edit(package / "deep/leaf.py", "N = 1", "N = 2")
    forget()
    assert versions.digest_of("bids_ictohub.entry", "f") != first


@pytest.mark.parametrize(
    "texts",
    [
        ("f = x[1:]", "f = x[:1]"),
        ("def f():\n if a:\n  b()\n  c()", "def f():\n if a:\n  b()\n else:\n  c()"),
        ("from numpy import mean as m\nf = m", "from numpy import median as m\nf = m"),
        ("f = 1\nf = 2", "f = 2\nf = 1"),
    ],
)
def test_code_of_the_same_parts_in_other_places_differs(package, texts):
    package.mkdir()
    found = set()
    for text in texts:
        (package / "__init__.py").write_text("")
        (package / "entry.py").write_text(text)
        forget()
        found.add(versions.digest_of("entry", "f"))
    assert len(found) == 2


def test_an_entry_that_is_gone_is_refused():
    for entry in (("signals.filters", "gone"), ("signals.gone",)):
        with pytest.raises(LookupError, match="gone"):
            versions.digest_of(*entry)


def test_every_function_that_runs_in_a_computation_is_in_its_digest(root, out, tmp_path, monkeypatch):
    ran = defaultdict(set)

    def watched(name, compute):
        def call(*arguments):
            sys.setprofile(lambda frame, event, _: ran[name].add(frame.f_code))
            try:
                return compute(*arguments)
            finally:
                sys.setprofile(None)

        return call

    for name in ANALYSES:
        computation = BUILT_IN.step(name).computation
        monkeypatch.setitem(vars(computation), "compute", watched(name, computation.compute))
    simulate_cohort(root, profiles=[Profile(1, True, False, stimulation=True, sleep=30)])
    assert run(root, out, *config(tmp_path, "[xcorr]\nsurrogates = 1\n[dtf]\nstep = 3\n[fragility]\nstep = 3")) == 0
    assert sorted(ran) == ANALYSES

    for name, codes in ran.items():
        places = {(Path(code.co_filename), code.co_firstlineno) for code in codes if code.co_name != "<module>"}
        places = {(path, line) for path, line in places if path.is_relative_to(PACKAGE)}
        assert len(places) > 10
        read, original = set(), versions._read
        with monkeypatch.context() as patch:
            patch.setattr(
                versions, "_read", lambda *arguments, read=read, own=original: read.add(arguments) or own(*arguments)
            )
            versions._meanings.cache_clear()
            versions.digest_of.cache_clear()
            versions.digest_of(f"analyses.{name}.compute", "COMPUTATION")
        covered = {
            (versions._path(module), line)
            for statement, module in read
            for line in range(
                min(getattr(node, "lineno", 10**6) for node in ast.walk(statement)), statement.end_lineno + 1
            )
        }
        assert not places - covered, name
