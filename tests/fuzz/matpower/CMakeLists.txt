eipa_add_fuzzer(matpower SOURCES apps/support/opf/*.cpp lib/expression/*.cpp lib/model/*.cpp SEEDS data/opf/*.m tests/fuzz/matpower/*.m)
