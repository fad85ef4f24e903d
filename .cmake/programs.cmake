# How the project's own tests, examples and benchmarks are built. None of it reaches a user.

set(GREYBOX_SANITIZE OFF CACHE STRING
    "ON for AddressSanitizer and UndefinedBehaviorSanitizer, or thread for ThreadSanitizer")

option(GREYBOX_QUICK "Barely optimise the examples and benchmarks, to test them sooner" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Results are compared bit for bit, so no copy of an expression may be fused while another is not.
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -ffp-contract=off)
include_directories("${PROJECT_SOURCE_DIR}")
find_package(Threads REQUIRED)
link_libraries(greybox::greybox Threads::Threads)

if(GREYBOX_SANITIZE STREQUAL "thread")
    add_compile_options(-fsanitize=thread -g1)
    add_link_options(-fsanitize=thread)
elseif(GREYBOX_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1)
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
endif()

# Sets this folder's optimisation, unless a build type does. Sanitized code is left unoptimised,
# since it would take several times as long to compile.
function(greybox_optimise)
    if(GREYBOX_QUICK)
        list(TRANSFORM ARGN REPLACE "^-O2$" -Og)
    endif()
    if(NOT CMAKE_BUILD_TYPE AND NOT GREYBOX_SANITIZE)
        add_compile_options(${ARGN})
    endif()
endfunction()

# The words of all the lines "// KEY: words" in `source`.
function(greybox_declared result source key)
    file(STRINGS "${source}" lines REGEX "^// ${key}: ")
    list(TRANSFORM lines REPLACE "^// ${key}: +" "")
    string(REGEX REPLACE " +" ";" words "${lines}")
    set(${result} "${words}" PARENT_SCOPE)
endfunction()

# Links each optional target whose headers these files, or the project's headers that they reach,
# include.
function(greybox_infer_adapters target)
    set(pending ${ARGN})
    set(seen ${ARGN})
    set(included)
    while(pending)
        list(POP_FRONT pending file)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
        cmake_path(GET file PARENT_PATH folder)
        file(STRINGS "${file}" names REGEX "^#include [<\"].*\\.hpp[>\"]")
        list(TRANSFORM names REPLACE "^#include .([^>\"]+).*" "\\1")
        list(APPEND included ${names})
        list(FILTER names EXCLUDE REGEX "^greybox/")
        foreach(name IN LISTS names)
            foreach(base "${folder}" "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/tests")
                cmake_path(ABSOLUTE_PATH name BASE_DIRECTORY "${base}" NORMALIZE
                           OUTPUT_VARIABLE header)
                if(EXISTS "${header}" AND NOT header IN_LIST seen)
                    list(APPEND seen "${header}")
                    list(APPEND pending "${header}")
                endif()
            endforeach()
        endforeach()
    endwhile()
    greybox_adapters(adapters)
    foreach(adapter IN LISTS adapters)
        if(TARGET greybox::${adapter} AND included MATCHES "(^|;)greybox/${adapter}/")
            target_link_libraries(${target} PRIVATE greybox::${adapter})
        endif()
    endforeach()
endfunction()

# Builds NAME.fmu from the folder NAME, which holds NAME.c and the modelDescription.xml of FMI 2.0,
# and gives the target its path as the macro NAME_FMU. The C++ compiler's driver compiles the C, so
# that no other program needs a C compiler to be found.
function(greybox_add_fmu target folder)
    cmake_path(GET folder FILENAME name)
    set(fmu "${CMAKE_CURRENT_BINARY_DIR}/${name}.fmu")
    set(unpacked "${CMAKE_CURRENT_BINARY_DIR}/${name}.unpacked")
    add_custom_command(OUTPUT "${fmu}"
        COMMAND "${CMAKE_COMMAND}" -E make_directory "${unpacked}/binaries/linux64"
        COMMAND "${CMAKE_CXX_COMPILER}" -x c -O2 -ffp-contract=off -shared -fPIC -Wl,--as-needed
                -Wall -Wpedantic -Wconversion -Wshadow "${folder}/${name}.c"
                -o "${unpacked}/binaries/linux64/${name}.so"
        COMMAND "${CMAKE_COMMAND}" -E copy "${folder}/modelDescription.xml" "${unpacked}"
        COMMAND "${CMAKE_COMMAND}" -E chdir "${unpacked}" "${CMAKE_COMMAND}" -E tar cf "${fmu}"
                --format=zip modelDescription.xml binaries/linux64/${name}.so
        DEPENDS "${folder}/${name}.c" "${folder}/modelDescription.xml"
        VERBATIM)
    target_sources(${target} PRIVATE "${fmu}")
    string(TOUPPER "${name}_FMU" macro)
    target_compile_definitions(${target} PRIVATE "${macro}=\"${fmu}\"")
endfunction()

# Gives a target the libraries, FMUs and options that its files declare.
function(greybox_apply_declared target)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
    greybox_infer_adapters(${target} ${ARGN})
    foreach(source IN LISTS ARGN)
        greybox_declared(libraries "${source}" libraries)
        target_link_libraries(${target} PRIVATE ${libraries})
        greybox_declared(fmus "${source}" fmu)
        foreach(fmu IN LISTS fmus)
            greybox_add_fmu(${target} "${PROJECT_SOURCE_DIR}/${fmu}")
        endforeach()
        greybox_declared(options "${source}" options)
        if(options)
            # g++ would take a header precompiled with -Og, and then make code half as fast.
            set_source_files_properties("${source}" PROPERTIES
                COMPILE_OPTIONS "${options}" SKIP_PRECOMPILE_HEADERS ON)
        endif()
    endforeach()
endfunction()

# An executable from the given files. A source that they share with other programs is compiled once,
# as the first folder to ask for it compiles its own.
function(greybox_executable target)
    set(sources ${ARGN})
    set(libraries)
    foreach(source IN LISTS ARGN)
        greybox_declared(paths "${source}" shares)
        foreach(path IN LISTS paths)
            string(MAKE_C_IDENTIFIER "shared_${path}" library)
            if(NOT TARGET ${library})
                add_library(${library} STATIC "${PROJECT_SOURCE_DIR}/${path}")
                greybox_apply_declared(${library} "${PROJECT_SOURCE_DIR}/${path}")
            endif()
            list(REMOVE_ITEM sources "${PROJECT_SOURCE_DIR}/${path}")
            list(APPEND libraries ${library})
        endforeach()
    endforeach()
    add_executable(${target} ${sources})
    target_link_libraries(${target} PRIVATE ${libraries})
    greybox_apply_declared(${target} ${sources})
endfunction()

# Makes the target KIND_NAME and the file bin/NAME of each NAME.cpp and NAME/*.cpp in this folder,
# and returns the names.
function(greybox_programs result kind)
    file(GLOB names CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cpp */*.cpp)
    list(TRANSFORM names REPLACE "(/.*|\\.cpp)$" "")
    list(REMOVE_DUPLICATES names)
    list(REMOVE_ITEM names support)
    foreach(name IN LISTS names)
        file(GLOB sources CONFIGURE_DEPENDS ${name}.cpp ${name}/*.cpp ${name}/*.hpp)
        greybox_executable(${kind}_${name} ${sources})
        set_target_properties(${kind}_${name} PROPERTIES
            OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/bin")
    endforeach()
    set(${result} "${names}" PARENT_SCOPE)
endfunction()
