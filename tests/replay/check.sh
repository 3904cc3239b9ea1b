#!/usr/bin/env bash
# Replays the process models, the reported models and the false claims, and fails if an answer is wrong.
# Usage: check.sh EIPA SHARED_DIR
set -euo pipefail
readonly program=$1 shared=$2

if [[ ! -d $shared/process ]]; then
  echo "SKIPPED: $shared/process is absent"
  exit 77
fi

# Rounding decides these. The first wanders for long among nearly singular Jacobians; the others have two local minima.
readonly undecided='idaes_gibbs_15|mpc_cstr_01|mpc_cstr_02|watertap_nf_16'

failed=0
replay() {
  echo "--- $*"
  local report
  report=$(python3 "$shared/tools/replay.py" "$program" "$shared/$1" "${@:2}")
  echo "$report"
  grep -q '^right [1-9]' <<<"$report" || failed=1
  if grep '^wrong ' <<<"$report" | grep -Ev "^wrong ($undecided):" >/dev/null; then failed=1; fi
}

replay reports
replay process
replay process --own-scaling

# Some of these may fail, but none may be claimed.
echo "--- claims"
report=$(python3 "$shared/tools/replay.py" "$program" "$shared/claims")
echo "$report"
grep -q '^right [1-9].*, claimed 0$' <<<"$report" || failed=1
exit "$failed"
