#!/usr/bin/env bash
# Hunts the instances of experiments/hunted.jsonl again. The budgets are in evaluations, so a build always finds the
# same ones. It takes about ten minutes on two cores.
set -euo pipefail
cd "$(dirname "$0")/.."

finds=$(mktemp -d)
trap 'rm -r "$finds"' EXIT

hunt() {
    local algorithm=$1 epsilon=$2 min_n=$3 max_n=$4 evaluations=$5
    local accuracy=()
    [ "$epsilon" = - ] || accuracy=(--epsilon "$epsilon")
    cargo run --quiet --release -- hunt --algorithm "$algorithm" "${accuracy[@]}" --min-n "$min_n" --max-n "$max_n" \
        --evaluations "$evaluations" --shrink-loss 0 \
        --out "$finds/$algorithm${accuracy[1]:+-e$epsilon}-upto$max_n.json" | head -n 1
}

for epsilon in 1 0.5 0.1 0.01 0.001; do
    hunt h1 "$epsilon" 2 6 3000000
    hunt h2 "$epsilon" 2 6 2000000
done
hunt h1 0.01 7 12 3000000
hunt h1 0.01 13 20 1000000
hunt h2 0.1 7 12 2000000
hunt wspt - 2 6 100000

LC_ALL=C bash -c 'cat "$1"/*.json' - "$finds" >experiments/hunted.jsonl
