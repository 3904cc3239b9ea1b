eipa_add_fuzzer(csv SOURCES apps/cli/csv*.cpp apps/cli/input.cpp SEEDS tests/fuzz/csv/seeds/*)
target_link_libraries(csv_fuzzer PRIVATE csv)
