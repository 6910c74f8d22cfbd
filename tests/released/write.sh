#!/usr/bin/env bash
# Writes the files of a release with that release's own binary: tests/released/write.sh PATH/TO/unfire
# They are written once and never again. tests/suite/released.rs holds later code to them.
set -euo pipefail
unfire="$(realpath "$1")"
cd "$(dirname "$0")"
corpus="$(realpath ../../corpus)"
version="$("$unfire" --version | cut -d' ' -f2)"
mkdir "$version"
cd "$version"
mkdir nets reports exports reversed graphs

# Copies, so that the corpus is free to change.
cp "$corpus"/classes/{direct-join,mixed-1,set-1,split-1,ptr-needed-1}.apt nets
cp "$corpus"/paper/{growing-steps.apt,one-spike-system.apt,double-step-reversed-system.apt,splitting-fails-drawn.net} nets

"$unfire" classify nets -o reports/baseline.jsonl
"$unfire" classify nets --explain -o reports/report.csv
"$unfire" classify nets --shard 1/2 --resume reports/journal.jsonl >/dev/null
"$unfire" classify nets --shard 2/2 -o reports/shard.jsonl

# write_all STEM COMMAND...: one file for each format and dialect. One that changes the behaviour is marked `lossy`.
write_all() {
  local stem="$1" target options
  shift
  for target in apt lola net {iso,tina,tapaal,greatspn,pipe,prom,plain}.pnml; do
    options=()
    [[ $target != *.pnml ]] || options=(--dialect "${target%.pnml}")
    "$unfire" "$@" "${options[@]}" -o "$stem.$target" || "$unfire" "$@" "${options[@]}" --lossy -o "$stem.lossy.$target"
  done
}

write_all exports/mixed-1 convert nets/mixed-1.apt
write_all exports/splitting-fails-drawn convert nets/splitting-fails-drawn.net
"$unfire" convert nets/mixed-1.apt -o exports/mixed-1.pnml.gz
for net in direct-join mixed-1 set-1 split-1 ptr-needed-1; do
  write_all "reversed/$net" reverse "nets/$net.apt"
done

"$unfire" graph nets/set-1.apt --semantics sequential -o graphs/set-1.sequential.apt
"$unfire" graph nets/set-1.apt --semantics step -o graphs/set-1.step.apt

# What the release itself reads in each file.
for net in {nets,exports,reversed,graphs}/*; do
  "$unfire" info "$net" --states --format json
done >reports/info.jsonl
