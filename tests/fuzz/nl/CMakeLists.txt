eipa_add_fuzzer(nl SOURCES apps/cli/ampl/nl_check.cpp apps/cli/ampl/nl_expression.cpp
                           apps/cli/ampl/nl_fields.cpp apps/cli/ampl/nl_header.cpp
                   SEEDS tests/fuzz/nl/seeds/*)
