eipa_add_fuzzer(sif SOURCES lib/expression/*.cpp lib/io/*.cpp lib/io/*/*.cpp lib/model/*.cpp
                SEEDS data/*.SIF data/paper/*.SIF)
