eipa_add_fuzzer(matpower SOURCES lib/io/matpower/*.cpp lib/expression/*.cpp lib/model/*.cpp SEEDS data/opf/*.m tests/fuzz/matpower/*.m)
