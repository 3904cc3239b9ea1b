#!/usr/bin/env bash
# Links eipa from outside the checkout in each way that docs/install.md gives, and runs the programs.
# It leaves a static installation for other tests in KEPT_FOLDER.
# Usage: check.sh SOURCE_FOLDER BUILD_FOLDER CXX_COMPILER KEPT_FOLDER
set -euo pipefail
readonly source=$1 build=$2 compiler=$3 kept=$4
readonly model=$source/data/VANDERPOL.SIF

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "$*" >&2
  exit 1
}

# code_block PAGE LANGUAGE prints the first block in that language.
code_block() {
  awk -v fence='```' -v language="$2" 'inside && $0 == fence { exit } inside; $0 == fence language { inside = 1 }' \
    "$source/$1"
}

# Prints a CMake variable of the build under test.
setting() {
  sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"
}

# expect_output EXPECTED COMMAND...
expect_output() {
  local output
  output=$("${@:2}")
  [[ $output == "$1" ]] || fail "$2 printed '$output', not '$1'"
}

# run_programs FOLDER
run_programs() {
  expect_output "the middle sags by 0.5026" "$1/first_model"
  expect_output "x = 1, 1" "$1/first_problem"
  expect_output "VANDERPOL: solved" "$1/solve_sif" "$model"
  "$1/relink" >/dev/null
}

# make_consumer FOLDER PAGE makes a project from the page's CMake code, with one program for each library.
make_consumer() {
  mkdir "$1"
  code_block README.md cpp >"$1/first_model.cpp"
  diff --unified "$1/first_model.cpp" "$source/examples/first_model.cpp"
  cp "$source"/examples/{first_problem,solve_sif}.cpp "$source"/tests/ipopt/{relink.c,hs71.h} "$1"
  printf '%s\n' '#include <eipa/sif.hpp>' 'auto reader = &eipa::sif::read;' >"$1/reads_too.cpp"
  code_block "$2" cmake >"$1/CMakeLists.txt"
  cat >>"$1/CMakeLists.txt" <<'CMAKE'
# Two libraries have a copy of the evaluator.
target_sources(first_model PRIVATE reads_too.cpp)
target_link_libraries(first_model PRIVATE eipa::sif)
add_executable(first_problem first_problem.cpp)
target_link_libraries(first_problem PRIVATE eipa::eipa)
add_executable(solve_sif solve_sif.cpp)
target_link_libraries(solve_sif PRIVATE eipa::eipa eipa::sif)
enable_language(C)
add_executable(relink relink.c)
target_link_libraries(relink PRIVATE eipa::ipopt)
CMAKE
}

# build_consumer FOLDER [CMAKE_FLAG]...
build_consumer() {
  cmake -S "$1" -B "$1/build" -G "$(setting CMAKE_GENERATOR)" -DCMAKE_CXX_COMPILER="$compiler" "${@:2}"
  cmake --build "$1/build" --parallel 2
  run_programs "$1/build"
}

# link_with_pkg_config PREFIX
link_with_pkg_config() (
  libraries=$(dirname "$(find "$1" -name eipa.pc -printf %h)")
  export PKG_CONFIG_PATH=$libraries/pkgconfig
  # xargs undoes pkg-config's escapes.
  link() { pkg-config --libs "$1" | xargs "$2" "objects/$3.o" -o "objects/$3" "-Wl,-rpath,$libraries"; }
  compile() { [[ -f objects/$2.o ]] || pkg-config --cflags "$1" | xargs "${@:3}" -c -o "objects/$2.o"; }
  mkdir -p objects
  compile eipa first_problem "$compiler" -std=c++20 found/first_problem.cpp
  compile eipa-model first_model "$compiler" -std=c++20 found/first_model.cpp
  compile eipa-sif solve_sif "$compiler" -std=c++20 found/solve_sif.cpp
  compile eipa-ipopt relink cc found/relink.c
  link eipa "$compiler" first_problem
  link eipa-model "$compiler" first_model
  link eipa-sif "$compiler" solve_sif
  link eipa-ipopt cc relink
  run_programs objects
)

# Whatever is exported must be named in a public header.
check_exports() {
  local library symbol name
  while read -r library; do
    while read -r _ _ symbol; do
      name=${symbol%%[(\[]*}
      [[ $name =~ ^([a-z\ ]+\ for\ )?eipa:: || $name =~ ^[A-Za-z]*(Ipopt|Intermediate) ]] ||
        fail "$library exports $symbol"
      grep -qrwF -- "${name##*::}" "$1/include/eipa" || fail "$library exports $symbol, which is not public"
    done < <(nm --dynamic --defined-only --demangle "$library")
  done < <(find "$1" -name 'libeipa*.so' -not -path '*/casadi-plugins/*') # Only the plugins link that one.
}

# check_as_ipopt PREFIX builds a program for Ipopt as its users do, with nothing set but what eipa prints.
check_as_ipopt() (
  eval "$("$1/bin/eipa" as-ipopt)"
  [[ $(command -v ipopt) == "$1/lib/eipa/as-ipopt/bin/ipopt" ]] || fail "eipa as-ipopt does not lead to its program"
  [[ $(env -u LD_LIBRARY_PATH ipopt --version) == Ipopt\ 3.14.*eipa* ]] || fail "the program ipopt does not run"
  pkg-config --cflags --libs ipopt | xargs cc -std=c99 -Wall -Werror -o old_names "$source/tests/as_ipopt/old_names.c"
  [[ $(readelf --dynamic old_names) == *"[libipopt.so.3]"* ]] || fail "a program does not ask for libipopt.so.3"
  [[ $(./old_names) == *eipa*"EXIT: Optimal Solution Found."* ]] || fail "the library libipopt does not solve"
  [[ -z $(find "$1" -iname '*ipopt*' -not -ipath '*eipa*ipopt*') ]] || fail "a file might hide a real Ipopt"
)

check_installed() {
  # Moving the tree shows that nothing in it depends on where it was installed.
  cmake --install "$build" --prefix "$work/installed"
  mv installed "moved prefix"
  check_exports "$work/moved prefix"
  make_consumer found README.md
  build_consumer found -DCMAKE_PREFIX_PATH="$work/moved prefix"
  link_with_pkg_config "$work/moved prefix"
  "moved prefix/bin/eipa" solve "$model" --quiet
  check_as_ipopt "$work/moved prefix"
}

check_debian_package() {
  cpack --config "$build/CPackConfig.cmake" -B "$work/deb"
  local depends name
  depends=$(dpkg-deb --field deb/eipa_*.deb Depends)
  echo "Depends: $depends"
  for name in libspqr libcholmod libfmt libstdc++; do
    [[ $depends == *"$name"* ]] || fail "the .deb does not depend on $name"
  done
  [[ $(dpkg-deb --info deb/eipa_*.deb shlibs) != *libipopt* ]] || fail "the .deb offers itself as Ipopt's library"
  dpkg-deb --extract deb/eipa_*.deb unpacked
  link_with_pkg_config "$work/unpacked/usr"
  unpacked/usr/bin/eipa solve "$model" --quiet
  check_as_ipopt "$work/unpacked/usr"
}

# A fetched eipa is static, so this tests the static libraries too, both in place and installed.
check_fetched() {
  # A repository of its own holds what is not committed yet, too.
  mkdir repository
  cp -r "$source"/{CMakeLists.txt,LICENSE,apps,cmake,examples,include,lib,tests} repository
  git -C repository init --quiet --initial-branch=main
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet --message=Snapshot

  local flags=()
  if [[ -x $(setting EIPA_CCACHE) ]]; then
    flags=(-DCMAKE_BUILD_TYPE="$(setting CMAKE_BUILD_TYPE)"
      -DEIPA_WARNINGS_AS_ERRORS="$(setting EIPA_WARNINGS_AS_ERRORS)"
      -DCMAKE_CXX_COMPILER_LAUNCHER="$source/tests/package/compile_cached.sh;$work/fetched/build/_deps/eipa-src;$source")
  fi
  make_consumer fetched docs/install.md
  build_consumer fetched -DEIPA_URL="file://$work/repository" -DEIPA_INSTALL=ON "${flags[@]}"
  [[ ! -e fetched/build/_deps/eipa-build/tests && ! -e fetched/build/_deps/eipa-build/apps ]] ||
    fail "FetchContent brought eipa's tests or programs"

  cmake --install fetched/build --prefix "$work/static"
  [[ -n $(find static -name libeipa.a) ]] || fail "the fetched eipa is not static"
  make_consumer found_static README.md
  build_consumer found_static -DCMAKE_PREFIX_PATH="$work/static"
  link_with_pkg_config "$work/static"
}

check_installed
if command -v dpkg-deb >/dev/null; then check_debian_package; fi
check_fetched
rm -rf "$kept"
mv static "$kept"
