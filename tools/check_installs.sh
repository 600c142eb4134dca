#!/usr/bin/env bash
# Runs the demo outside the checkout: from a wheel on Python 3.11, and from the last commit's git URL on 3.13.
# PYTHON_WHEEL and PYTHON_GIT name other interpreters.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
uv="$project/.venv/bin/uv"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
"$uv" build --quiet --wheel --out-dir . "$project"

check() {
    "$uv" venv --quiet --python "$2" "$1"
    "$uv" pip install --quiet --python "$1/bin/python" "$3"
    "$1/bin/bids-ictohub-demo" "$1/bids"
    for level in participant group; do "$1/bin/bids-ictohub" "$1/bids" "$1/results" "$level"; done
    grep -q eachWidget "$1/results/sub-sim01.html"
    echo "The demo ran from $1 on $("$1/bin/python" --version)."
}
check wheel "${PYTHON_WHEEL:-3.11}" "$(echo ./*.whl)"
check git "${PYTHON_GIT:-3.13}" "bids-ictohub[imaging] @ git+file://$project"
