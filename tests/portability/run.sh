#!/usr/bin/env bash
# Builds and tests the last commit on other systems. `./dev portability` installs what this needs, and runs it.
# Usage: run.sh [wheel|pip|debian12|debian13|aarch64|clang|eigen5]...
# shellcheck disable=SC2016 # The inner shells expand what is in single quotes.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
readonly work=$PWD/build-portability
readonly eigency_version=5.0.1.1 # Its package carries Eigen 5's headers.
readonly eigen_version=5.0.1
as_root=()
((EUID == 0)) || as_root=(sudo)

# new_debian NAME SUITE makes a minimal system, with a clone in /home/eipa that has no reference problems beside it.
new_debian() {
  local -r root=$work/$1
  "${as_root[@]}" rm -rf --one-file-system "$root"
  "${as_root[@]}" debootstrap --variant=minbase "$2" "$root" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"} >"$root.log"
  # A network that has its own certificates needs them inside too.
  "${as_root[@]}" cp --dereference /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
  "${as_root[@]}" git clone --quiet --no-hardlinks . "$root/home/eipa"
}

# inside NAME COMMANDS runs them in that clone. The mounts belong to a namespace, so none outlives them.
inside() {
  "${as_root[@]}" unshare --mount bash -c 'mount -t proc proc "$1/proc" && mount --rbind /dev "$1/dev" && chroot "$@"' \
    bash "$work/$1" env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 PIP_CERT=/etc/host-certificates.crt \
    EIPA_WARNINGS_AS_ERRORS=ON bash -euc "cd /home/eipa; $2"
}

# The wheel in dist/, where there is Python and nothing that it was built from.
wheel() {
  new_debian wheel bookworm
  "${as_root[@]}" cp dist/eipa-*-cp311-*.whl "$work/wheel/tmp"
  inside wheel '
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends python3-venv >/dev/null
    if ldconfig -p | grep -E "spqr|cholmod|blas|lapack|gfortran|gomp|ampl|libfmt"; then exit 1; fi
    python3 -m venv /opt/venv
    /opt/venv/bin/pip install --quiet /tmp/eipa-*.whl pyomo casadi matplotlib pytest
    /opt/venv/bin/eipa solve data/VANDERPOL.SIF -p N=1000
    /opt/venv/bin/pytest tests/python
    /opt/venv/bin/pytest tests/python/installed'
}

# From the checkout's git URL, with this system's libraries.
pip() {
  rm -rf "$work/pip"
  python3 -m venv "$work/pip"
  "$work/pip/bin/pip" install --quiet "git+file://$PWD" pyomo casadi matplotlib pytest
  "$work/pip/bin/eipa" solve data/VANDERPOL.SIF -p N=1000
  "$work/pip/bin/pytest" tests/python
}

debian12() {
  new_debian debian12 bookworm
  inside debian12 './dev demo; ./dev test'
}

debian13() {
  new_debian debian13 trixie
  inside debian13 './dev demo; ./dev test'
  # Projects that enable only C++ get SuiteSparse from its own packages: eipa without its tests, and a static one's host.
  inside debian13 '
    cmake -S . -B /tmp/alone -DEIPA_BUILD_TESTS=OFF -DEIPA_BUILD_PROGRAMS=OFF >/dev/null
    cmake -S tests/host -B /tmp/host -DCMAKE_PREFIX_PATH="$PWD/build/tests/installed" >/dev/null
    for cache in /tmp/{alone,host}/CMakeCache.txt; do
      grep "^CHOLMOD_DIR:PATH=/" "$cache"
      if grep -e ^CMAKE_C_COMPILER: -e ^EipaSuiteSparse_INCLUDE_DIR "$cache"; then exit 1; fi
    done'
}

aarch64() {
  new_debian aarch64 trixie
  inside aarch64 '
    dpkg --add-architecture arm64
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      cmake ninja-build g++-aarch64-linux-gnu qemu-user libeigen3-dev libspectra-dev \
      {libsuitesparse,libopenblas,libfmt,zlib1g,libutfcpp,libgtest,libgmock}-dev:arm64 >/dev/null
    cmake --preset release --toolchain "$PWD/tests/portability/aarch64.cmake" -DEIPA_BUILD_PROGRAMS=OFF \
      -DEIPA_WARNINGS_AS_ERRORS=ON
    cmake --build --preset release --parallel "$(nproc)"
    ctest --preset release --parallel "$(nproc)" --label-regex unit'
}

# build_and_test NAME [CMAKE_FLAG]... runs the unit tests of a build on this system.
build_and_test() {
  cmake --preset release -B "$work/$1" -DEIPA_WARNINGS_AS_ERRORS=ON --log-level=WARNING "${@:2}"
  cmake --build "$work/$1" --parallel "$(nproc)"
  ctest --test-dir "$work/$1" --parallel "$(nproc)" --output-on-failure --no-tests=error --label-regex unit
}

clang() {
  build_and_test clang -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++
}

eigen5() {
  local -r package=$work/eigency
  [[ -d $package ]] || build/venv/bin/pip install --quiet --no-deps --target "$package" "eigency==$eigency_version"
  # It lacks Eigen's CMake files. Like the real ones, these refuse a request for version 3.
  cat >"$package/Eigen3Config.cmake" <<'CMAKE'
if(NOT TARGET Eigen3::Eigen)
  add_library(Eigen3::Eigen INTERFACE IMPORTED)
  target_include_directories(Eigen3::Eigen INTERFACE "${CMAKE_CURRENT_LIST_DIR}/eigency/eigen")
endif()
CMAKE
  cat >"$package/Eigen3ConfigVersion.cmake" <<CMAKE
set(PACKAGE_VERSION $eigen_version)
if(PACKAGE_FIND_VERSION_MAJOR EQUAL 5)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
CMAKE
  build_and_test eigen5 -DEigen3_DIR="$package" -DEIPA_BUILD_PROGRAMS=OFF
  grep -q eigency/eigen "$work/eigen5/compile_commands.json"
}

systems=("$@")
(($#)) || systems=(wheel pip clang eigen5 aarch64 debian12 debian13)
for system in "${systems[@]}"; do
  [[ $system =~ ^(wheel|pip|debian12|debian13|aarch64|clang|eigen5)$ ]] || { echo "dev: unknown system $system" >&2 && exit 2; }
done
mkdir -p "$work"
for system in "${systems[@]}"; do
  echo "=== $system (at $SECONDS s)"
  "$system"
done
echo "=== Passed in $SECONDS s: ${systems[*]}"
