#!/usr/bin/env bash
# A compiler launcher for a fetched copy of the checkout. ccache tells files by their paths, so this names the
# checkout's identical ones instead, and the main build's objects are found. A changed flag still compiles afresh.
# Usage: compile_cached.sh COPY CHECKOUT COMPILER ARGUMENT...
set -euo pipefail
readonly copy=$1 checkout=$2
shift 2
exec ccache "${@//"$copy"/"$checkout"}"
