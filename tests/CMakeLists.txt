cmake_path(SET beside_checkout NORMALIZE "${PROJECT_SOURCE_DIR}/../shared")
set(GREYBOX_SHARED_DIR "${beside_checkout}" CACHE PATH "The reference data that some tests read")

find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

include_directories(.)
link_libraries(Catch2::Catch2 rapidcheck)

# Declared before the optimisation is set: it is slow to compile and does little.
add_library(test_main OBJECT support/main.cpp)

# With g++ this level compiles nearly as fast as -O0, and runs several times faster.
greybox_optimise($<$<CXX_COMPILER_ID:GNU>:-Og>)

# Of our own headers, only those are precompiled that most tests include.
file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(test_precompiled OBJECT "${CMAKE_CURRENT_BINARY_DIR}/precompiled.cpp")
target_precompile_headers(test_precompiled PRIVATE
    support/catch.hpp <Eigen/Core> <greybox/greybox.hpp> <fstream> <random> <set>)

# Lets clang-tidy see the headers that no test includes.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/include"
     "${PROJECT_SOURCE_DIR}/include/*.hpp")
list(TRANSFORM headers REPLACE ".+" "#include <\\0>\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT all_headers.cpp CONTENT "${includes}")
add_library(all_headers OBJECT EXCLUDE_FROM_ALL "${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp")
greybox_infer_adapters(all_headers "${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp")

set(environment
    "GREYBOX_SHARED_DIR=${GREYBOX_SHARED_DIR}"
    "GREYBOX_EXAMPLES=${PROJECT_BINARY_DIR}/examples/bin"
    "GREYBOX_TESTS=${CMAKE_CURRENT_BINARY_DIR}"
    "GREYBOX_FMUS=${PROJECT_BINARY_DIR}/fmus"
    "CXX=${CMAKE_CXX_COMPILER}"
    "PYTHONDONTWRITEBYTECODE=1")

# Each file is one test, named by its path.
function(greybox_test source)
    cmake_path(RELATIVE_PATH source OUTPUT_VARIABLE name)
    cmake_path(REMOVE_EXTENSION name)
    add_test(NAME ${name} COMMAND ${ARGN} COMMAND_EXPAND_LISTS)
    set_tests_properties(${name} PROPERTIES
        SKIP_RETURN_CODE 77 TIMEOUT 600 ENVIRONMENT "${environment}")
    # The long ones start first, so that none is left to run alone at the end.
    greybox_declared(options "${source}" options)
    if(options OR name MATCHES "^project/")
        set_tests_properties(${name} PROPERTIES COST 60)
    endif()
endfunction()

# The files that match `pattern`. Under ThreadSanitizer, only those that ask for it.
function(greybox_test_files result pattern)
    file(GLOB files CONFIGURE_DEPENDS ${pattern})
    if(GREYBOX_SANITIZE STREQUAL "thread")
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
        foreach(file IN LISTS files)
            greybox_declared(sanitizers "${file}" sanitizer)
            if(NOT "thread" IN_LIST sanitizers)
                list(REMOVE_ITEM files "${file}")
            endif()
        endforeach()
    endif()
    set(${result} "${files}" PARENT_SCOPE)
endfunction()

# Most of a test's compile time goes into the library's headers, so the test files of a folder that
# declare the same options are compiled as one. Their includes come first, and then each file in a
# namespace of its own. Returns the generated files.
function(greybox_bundle result folder)
    set(keys)
    foreach(source IN LISTS ARGN)
        greybox_declared(options "${source}" options)
        string(MAKE_C_IDENTIFIER "${folder}${options}" key)
        list(APPEND keys ${key})
        file(STRINGS "${source}" lines REGEX "^(#include |// (options|libraries|shares): )")
        list(TRANSFORM lines REPLACE "^#include \"([^/]+|\\.\\./.+)\"$"
             "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${folder}/\\1\"")
        list(APPEND head_${key} ${lines})
        cmake_path(GET source STEM stem)
        string(APPEND body_${key} "namespace ${stem} {\n#include \"${source}\"\n}\n")
    endforeach()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
    list(REMOVE_DUPLICATES keys)
    # The linker keeps the first copy of an inline function, so the optimised ones come first.
    list(SORT keys ORDER DESCENDING)
    set(bundles)
    foreach(key IN LISTS keys)
        list(REMOVE_DUPLICATES head_${key})
        list(JOIN head_${key} "\n" head)
        file(CONFIGURE OUTPUT ${key}.cpp CONTENT "${head}\n${body_${key}}" @ONLY)
        list(APPEND bundles "${CMAKE_CURRENT_BINARY_DIR}/${key}.cpp")
    endforeach()
    set(${result} ${bundles} PARENT_SCOPE)
endfunction()

file(GLOB folders CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */*_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
    greybox_test_files(sources ${folder}/*_test.cpp)
    if(NOT sources)
        continue()
    endif()
    file(GLOB others CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(FILTER others EXCLUDE REGEX "_test\\.cpp$")
    greybox_bundle(bundles ${folder} ${sources})
    greybox_executable(${folder}_test ${bundles} ${others})
    target_link_libraries(${folder}_test PRIVATE test_main)
    target_precompile_headers(${folder}_test REUSE_FROM test_precompiled)
    foreach(source IN LISTS sources)
        cmake_path(GET source STEM stem)
        greybox_test("${source}" ${folder}_test --filenames-as-tags "[#${stem}]~[.]")
    endforeach()
endforeach()

greybox_test_files(sources */compile_fail/*.cpp)
foreach(source IN LISTS sources)
    greybox_test("${source}"
        Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/support/expect_error.py" "${source}"
        "${CMAKE_CXX_COMPILER}"
        "-I$<JOIN:$<TARGET_PROPERTY:all_headers,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>")
endforeach()

greybox_test_files(sources */*_test.py)
if(NOT "examples" IN_LIST GREYBOX_PARTS)
    list(FILTER sources EXCLUDE REGEX "/examples/[^/]*$")
endif()
foreach(source IN LISTS sources)
    greybox_test("${source}"
        Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/support/run_script.py" "${source}")
endforeach()
