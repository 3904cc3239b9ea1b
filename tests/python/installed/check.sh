#!/usr/bin/env bash
# Builds the wheel, installs it in a new virtual environment that is not activated, and runs this folder's tests there.
# Usage: check.sh PYTHON WORK_FOLDER, from the checkout
set -euo pipefail
readonly python=$1 work=$2
rm -rf "$work"
"$python" python/build_wheel.py "$python" build/wheel-tools "$work/dist"
"$python" -m venv --without-pip "$work/venv"
"$python" -m pip --python "$work/venv/bin/python" install --quiet --no-index --no-deps "$work"/dist/eipa-*.whl
# It borrows NumPy and the others.
packages() { "$1" -c 'import sysconfig; print(sysconfig.get_path("platlib"))'; }
packages "$python" >"$(packages "$work/venv/bin/python")/borrowed.pth"
env -u PYTHONPATH "$work/venv/bin/python" -m pytest tests/python/installed
