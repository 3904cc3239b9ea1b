eipa_add_fuzzer(nl SOURCES lib/io/nl/*.cpp lib/expression/*.cpp lib/model/*.cpp SEEDS tests/fuzz/nl/seeds/*)
