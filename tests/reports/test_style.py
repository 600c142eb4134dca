"""Our figures and the user's matplotlib settings leave each other alone."""

import re
import subprocess
import sys
from pathlib import Path

from tests.support.datasets import add_electrodes, config, flags, page, run
from tests.support.stimulation import stimulate

NOTEBOOK = """
import sys
from pathlib import Path
import matplotlib

def state():
    return dict.copy(matplotlib.rcParams), matplotlib.get_backend(auto_select=False)

before = state()
import mne
import bids_ictohub
from tests.support.datasets import NAMES, page, run, seizure_signal

raw = mne.io.RawArray(seizure_signal() * 1e-6, mne.create_info(NAMES, 256, "seeg"), verbose="error")

def report():
    assert run(*sys.argv[1:], "--reports-only") == 0
    in_notebook = bids_ictohub.analyse(raw, onset=12, offset=26, analyses=["ei", "h2"])._repr_html_()
    return page(Path(sys.argv[2])) + in_notebook

plain = report()
assert "data:image/webp" in plain
assert state() == before, [key for key, value in state()[0].items() if value != before[0][key]]

matplotlib.use("svg")
matplotlib.rcParams.update({"font.size": 30, "axes.grid": True, "figure.facecolor": "red", "text.usetex": True})
before = state()
assert report() == plain and state() == before
"""


def test_a_still_picture_neither_changes_nor_obeys_the_users_settings_and_can_be_a_vector(root, out, tmp_path):
    stimulate(root)
    add_electrodes(root, soz=flags("A1", "A2"))
    assert run(root, out) == 0
    command = [sys.executable, "-c", NOTEBOOK, root, out]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert run(root, out, "--reports-only", *config(tmp_path, "[report]\nvector_figures = true")) == 0
    assert set(re.findall(r'src="data:image/([\w+]+);base64', page(out))) == {"svg+xml"}
