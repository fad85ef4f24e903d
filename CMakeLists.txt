cmake_minimum_required(VERSION 3.25)
project(greybox VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Co-simulation of white-box and black-box models")

set(GREYBOX_TICKS_PER_SECOND "" CACHE STRING "The resolution of time; empty means nanoseconds")
option(GREYBOX_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})

# A parent project may have brought its own copies.
if(NOT TARGET Eigen3::Eigen)
    find_package(Eigen3 REQUIRED NO_MODULE)
endif()
if(NOT TARGET fmt::fmt)
    find_package(fmt 9 REQUIRED)
endif()
find_package(Threads REQUIRED)

add_library(greybox INTERFACE)
add_library(greybox::greybox ALIAS greybox)
target_compile_features(greybox INTERFACE cxx_std_20)
target_include_directories(greybox INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(greybox INTERFACE Eigen3::Eigen fmt::fmt Threads::Threads)

if(NOT GREYBOX_TICKS_PER_SECOND STREQUAL "")
    if(NOT GREYBOX_TICKS_PER_SECOND MATCHES "^[1-9][0-9]*$")
        message(FATAL_ERROR "GREYBOX_TICKS_PER_SECOND must be a positive integer in digits, "
                            "not '${GREYBOX_TICKS_PER_SECOND}'")
    endif()
    # The installed package adds it by itself, so that its user can choose another.
    target_compile_definitions(greybox INTERFACE
        "$<BUILD_INTERFACE:GREYBOX_TICKS_PER_SECOND=${GREYBOX_TICKS_PER_SECOND}>")
endif()

include(.cmake/greybox-adapters.cmake)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS .cmake/greybox-adapters.txt)
greybox_adapters(adapters)
foreach(adapter IN LISTS adapters)
    greybox_find_adapter(${adapter} libraries missing)
    if(missing)
        message(STATUS "greybox::${adapter} is left out, for lack of ${missing}")
    else()
        add_library(greybox_${adapter} INTERFACE)
        add_library(greybox::${adapter} ALIAS greybox_${adapter})
        target_link_libraries(greybox_${adapter} INTERFACE ${libraries})
    endif()
endforeach()

if(GREYBOX_INSTALL)
    include(.cmake/install.cmake)
    # CPack's settings are global, so they belong to the outermost project.
    if(PROJECT_IS_TOP_LEVEL)
        include(.cmake/package.cmake)
    endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
    set(GREYBOX_PARTS "examples;benchmarks;tests" CACHE STRING "Which of these folders to build")
    include(.cmake/programs.cmake)
    enable_testing()
    if(GREYBOX_PARTS MATCHES "tests|benchmarks" AND EXISTS "${PROJECT_SOURCE_DIR}/tests/fmi/fmus")
        add_subdirectory(tests/fmi/fmus fmus EXCLUDE_FROM_ALL)
    endif()
    foreach(part IN LISTS GREYBOX_PARTS)
        add_subdirectory(${part})
    endforeach()
endif()
