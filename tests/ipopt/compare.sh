#!/usr/bin/env bash
# Runs relink.c as linked with eipa and with Ipopt, and compares each number that they print.
# Usage: compare.sh WITH_EIPA [WITH_IPOPT]
set -euo pipefail

ours=$("$1")
if (($# < 2)); then
  echo "[  SKIPPED ] there is no Ipopt; run ./dev bench-setup"
  exit 0
fi
theirs=$(env -u LD_LIBRARY_PATH "$2") # That may lead to the folder as-ipopt.

paste <(echo "$ours") <(echo "$theirs") | awk '
  NF != 4 || $1 != $3 || ($2 $4) ~ /nan|inf/ || ($2 - $4) ^ 2 > 1e-12 * (1 + $4 ^ 2) { print "differs:", $0; ++faults }
  END { print NR, "numbers,", faults + 0, "differ"; exit faults > 0 || NR < 300 }'
