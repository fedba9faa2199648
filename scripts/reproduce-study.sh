#!/usr/bin/env bash
# Runs the studies of experiments/ afresh into results/published/, or only those named as arguments.
# It builds with HiGHS: run scripts/install-highs-tools.sh first.
set -euo pipefail
cd "$(dirname "$0")/.."

studies=("$@")
[ $# -gt 0 ] || studies=(main epsilon scaling duration grid window subroutine or-library)
wldmt() { cargo run --quiet --release --features highs -- "$@"; }

for study in "${studies[@]}"; do
    if [ "$study" = or-library ] && [ ! -d experiments/data ]; then
        echo "Skipping or-library: experiments/or-library.md says which files it needs." >&2
        continue
    fi
    [ -f "experiments/$study.toml" ] || { echo "There is no study $study." >&2 && exit 2; }
    folder=results/published/$study
    rm -rf "$folder"
    wldmt run "experiments/$study.toml" --out "$folder"
    # To keep the repository small. `wldmt report` draws the PNGs again.
    gzip --best --no-name "$folder"/journal/*.jsonl
    rm -r "$folder"/plots/*.png "$folder/.locks"
    wldmt verify "$folder"
done
