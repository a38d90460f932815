#!/usr/bin/env bash
# Installs a built wheel, then the last commit by git URL, each in an empty environment outside the
# checkout and without the pinned versions, and runs the demo there.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$PYTHON" -m build --outdir dist "$checkout" >/dev/null
for source in dist/*.whl "git+file://$checkout"; do
  "$PYTHON" -m venv --clear venv
  venv/bin/pip install --quiet --disable-pip-version-check "$source"
  venv/bin/ssdh demo --once
  echo "Installed from $source, and the demo ran."
done
