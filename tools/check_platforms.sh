#!/usr/bin/env bash
# Confirms that the locked versions of all extras have wheels for each platform that the manual names.
set -euo pipefail
cd "$(dirname "$0")/.."
export MACOSX_DEPLOYMENT_TARGET=14.0
for platform in x86_64-manylinux_2_36 aarch64-manylinux_2_36 aarch64-apple-darwin x86_64-apple-darwin x86_64-pc-windows-msvc; do
    for python in 3.11 3.13; do
        # docopt, which pybids brings, is pure Python and has no wheel anywhere.
        .venv/bin/uv pip compile --quiet pyproject.toml --extra all --constraint requirements.lock \
            --python-platform "$platform" --python-version "$python" --only-binary :all: --no-binary docopt >/dev/null
    done
    echo "$platform resolves"
done
