eipa_add_fuzzer(csv SOURCES apps/cli/csv.cpp apps/cli/input.cpp SEEDS tests/fuzz/csv/seeds/*)
