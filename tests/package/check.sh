#!/usr/bin/env bash
# Follows the README as a user would: installs eipa, then builds and runs the example outside the checkout.
# Usage: check.sh SOURCE_FOLDER BUILD_FOLDER CXX_COMPILER
set -euo pipefail
readonly source=$1 build=$2 compiler=$3

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints the README's code block in the given language.
readme_block() {
  awk -v fence='```' -v language="$1" '$0 == fence { inside = 0 } inside; $0 == fence language { inside = 1 }' \
    "$source/README.md"
}

# expect_output EXPECTED COMMAND...
expect_output() {
  local output
  output=$("${@:2}")
  [[ $output == "$1" ]] || { echo "$2 printed '$output', not '$1'" >&2 && exit 1; }
}

mkdir consumer
readme_block cpp >consumer/first_problem.cpp
readme_block cmake >consumer/CMakeLists.txt
diff --unified consumer/first_problem.cpp "$source/examples/first_problem.cpp"
cp "$source/examples/solve_sif.cpp" consumer/
cat >>consumer/CMakeLists.txt <<'END'
add_executable(solve_sif solve_sif.cpp)
target_link_libraries(solve_sif PRIVATE eipa::eipa eipa::sif)
END

# Moving the tree shows that nothing in it depends on where it was installed.
cmake --install "$build" --prefix "$work/installed"
mv installed "moved prefix"

cmake -S consumer -B consumer/build -DCMAKE_PREFIX_PATH="$work/moved prefix" -DCMAKE_CXX_COMPILER="$compiler"
cmake --build consumer/build
expect_output "x = 1, 1" consumer/build/first_problem
expect_output "VANDERPOL: solved" consumer/build/solve_sif "$source/data/VANDERPOL.SIF"
"moved prefix/bin/eipa" solve "$source/data/VANDERPOL.SIF" --quiet
