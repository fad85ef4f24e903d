include_directories(. ../tests)

greybox_optimise(-O2 -DNDEBUG)
greybox_programs(names benchmark)

foreach(name IN LISTS names)
    add_test(NAME benchmarks/${name} COMMAND benchmark_${name} --small)
    set_tests_properties(benchmarks/${name} PROPERTIES COST 30)
endforeach()
