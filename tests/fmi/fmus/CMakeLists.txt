# A source that declares "// libraries: test_fmus" has the FMUs built, and GREYBOX_FMUS names their
# folder.

find_package(Python3 REQUIRED COMPONENTS Interpreter)
greybox_optimise(-O1)

add_library(test_fmu_binary MODULE models.cpp slave.cpp stepping.cpp fmi2.cpp fmi3.cpp)
set_target_properties(test_fmu_binary PROPERTIES
    LINK_LIBRARIES "" CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
    UNITY_BUILD ON)

# The two sides of the C interface declare its types apart, so their names differ.
target_compile_options(test_fmu_binary PRIVATE $<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=function>)

set(folder "${PROJECT_BINARY_DIR}/fmus")
add_custom_command(OUTPUT "${folder}/packed"
    COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/pack.py"
            "$<TARGET_FILE:test_fmu_binary>" "${folder}"
    COMMAND "${CMAKE_COMMAND}" -E touch "${folder}/packed"
    DEPENDS test_fmu_binary pack.py catalogue.py
    VERBATIM)
add_custom_target(test_fmu_files DEPENDS "${folder}/packed")

add_library(test_fmus INTERFACE)
target_compile_definitions(test_fmus INTERFACE "GREYBOX_FMUS=\"${folder}\"")
add_dependencies(test_fmus test_fmu_files)
