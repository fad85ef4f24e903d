# Not required: an example without a command line builds without it.
find_package(CLI11 QUIET)
if(CLI11_FOUND)
    link_libraries(CLI11::CLI11)
endif()

greybox_optimise(-O2)
greybox_programs(names example)
