cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(WAY STREQUAL "find_package")
    find_package(greybox 0.1 REQUIRED)
elseif(WAY STREQUAL "add_subdirectory")
    add_subdirectory("${SOURCE}" greybox)
elseif(WAY STREQUAL "FetchContent")
    include(FetchContent)
    FetchContent_Declare(greybox GIT_REPOSITORY "${SOURCE}" GIT_TAG main)
    FetchContent_MakeAvailable(greybox)
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Werror)

add_executable(consumer main.cpp room.cpp)
target_link_libraries(consumer PRIVATE greybox::greybox)

add_executable(ticks EXCLUDE_FROM_ALL ticks.cpp)
target_link_libraries(ticks PRIVATE greybox::greybox)
