#!/usr/bin/env bash
# Redraws the two pictures of docs/contributing.md. Needs Graphviz.
set -euo pipefail
cd "$(dirname "$0")/.."
dot -Tsvg docs/pictures/architecture.dot -o docs/pictures/architecture.svg
./run --rulegraph | dot -Tsvg -Granksep=0.3 -Gnodesep=0.15 -o docs/pictures/rules.svg
