eipa_add_fuzzer(mps SOURCES lib/expression/*.cpp lib/io/mps/*.cpp SEEDS data/*.mps data/*.qps)
