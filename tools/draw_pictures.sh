#!/usr/bin/env bash
# Redraws docs/pictures/. Needs Graphviz, and downloads the paper's music.
set -euo pipefail
cd "$(dirname "$0")/.."
dot -Tsvg docs/pictures/architecture.dot -o docs/pictures/architecture.svg
./run --rulegraph | dot -Tsvg -Granksep=0.3 -Gnodesep=0.15 -o docs/pictures/rules.svg
./run paper results/paper/figures/walk_detector.png
cp results/paper/figures/walk_detector.png docs/pictures/
