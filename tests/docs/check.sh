#!/usr/bin/env bash
# Runs every example, and holds the README and the pages under docs/ to these rules:
# - A ```cpp block with a main function equals a file of examples/. Any other is an unbroken excerpt of a file that
#   the build compiles.
# - A ```text block that is the next block after an example, under the same heading, equals its standard output.
# Usage: check.sh SOURCE_FOLDER FOLDER_OF_BUILT_EXAMPLES
set -euo pipefail
built=$(realpath "$2")
readonly built
cd "$1"

declare -A output_of
failures=0

fail() {
  echo "$1" >&2
  failures=$((failures + 1))
}

run_examples() {
  local file
  for file in examples/*.cpp; do
    # The examples that read no file ignore the argument.
    output_of[$file]=$("$built/example_$(basename "$file" .cpp)" data/VANDERPOL.SIF) || fail "$file: it failed"
  done
}

# check_code PLACE TEXT. Sets `example` to the file if the text is a whole example.
check_code() {
  local file
  for file in examples/*.cpp; do
    if [[ $(<"$file") == "$2" ]]; then
      example=$file
      return
    fi
  done
  if [[ $2 != *"int main("* ]]; then
    while IFS= read -r file; do
      if [[ $(<"$file") == *"$2"* ]]; then return; fi
    done < <(find examples include apps -name '*.[ch]pp')
  fi
  fail "$1: this C++ is neither a file of examples/ nor an excerpt of a compiled file"
}

# check_block PLACE LANGUAGE TEXT
check_block() {
  if [[ $2 == text && -n $example && $3 != "${output_of[$example]}" ]]; then
    fail "$1: $example prints instead:"$'\n'"${output_of[$example]}"
  fi
  example=
  if [[ $2 == cpp || $2 == c++ ]]; then check_code "$1" "$3"; fi
}

check_page() {
  local line number=0 opening=0 language text example=
  while IFS= read -r line; do
    number=$((number + 1))
    if ((opening == 0)); then
      case $line in
        '```'*) opening=$number language=${line:3} text= ;;
        '#'*) example= ;;
      esac
    elif [[ $line == '```' ]]; then
      check_block "$1:$opening" "$language" "${text%$'\n'}"
      opening=0
    else
      text+=$line$'\n'
    fi
  done <"$1"
  ((opening == 0)) || fail "$1:$opening: the block is never closed"
}

run_examples
for page in README.md docs/*.md; do
  check_page "$page"
done
((failures == 0))
