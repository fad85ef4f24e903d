# Finds what greybox-adapters.txt lists. Shared by the build and the installed package.

# Sets `result` to the names of the optional targets.
function(greybox_adapters result)
    file(STRINGS "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/greybox-adapters.txt" names REGEX "^[a-z]")
    list(TRANSFORM names REPLACE " .*" "")
    list(REMOVE_DUPLICATES names)
    set(${result} "${names}" PARENT_SCOPE)
endfunction()

# Sets `result` to the rows of one optional target, and the macro sets a variable for each cell.
function(greybox_adapter_rows result adapter)
    file(STRINGS "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/greybox-adapters.txt" rows REGEX "^${adapter} ")
    set(${result} "${rows}" PARENT_SCOPE)
endfunction()

macro(greybox_read_row row)
    string(REGEX REPLACE " +" ";" cells "${row}")
    list(POP_FRONT cells unused name link header usual_target module package)
endmacro()

# Sets `result` to a target for one library, or to nothing. It looks for the files, because SUMO has
# no CMake package, and Debian's packages of libzip and nats.c name files that are not installed.
function(greybox_find_library result name link header usual_target)
    set(${result} "" PARENT_SCOPE)
    # The user's project may have brought its own copy.
    if(TARGET ${usual_target})
        set(${result} ${usual_target} PARENT_SCOPE)
        return()
    endif()
    string(TOUPPER "GREYBOX_${name}" prefix)
    find_path(${prefix}_INCLUDE_DIR ${header})
    if(NOT ${prefix}_INCLUDE_DIR)
        return()
    endif()
    set(library "")
    if(NOT link STREQUAL "-")
        find_library(${prefix}_LIBRARY ${link})
        if(NOT ${prefix}_LIBRARY)
            return()
        endif()
        set(library "${${prefix}_LIBRARY}")
    endif()
    if(NOT TARGET greybox::detail_${name})
        add_library(greybox::detail_${name} INTERFACE IMPORTED)
        set_target_properties(greybox::detail_${name} PROPERTIES
            INTERFACE_LINK_LIBRARIES "${library}"
            INTERFACE_INCLUDE_DIRECTORIES "${${prefix}_INCLUDE_DIR}")
    endif()
    set(${result} greybox::detail_${name} PARENT_SCOPE)
endfunction()

# Sets `result` to what an optional target needs of the system's own libraries.
function(greybox_system_libraries result adapter)
    set(${result} "" PARENT_SCOPE)
    if(adapter MATCHES "^fmi$")
        set(${result} "${CMAKE_DL_LIBS}" PARENT_SCOPE)
    endif()
endfunction()

# Sets `libraries` to what greybox::ADAPTER links, and `missing` to words for those not found.
function(greybox_find_adapter adapter libraries missing)
    greybox_system_libraries(found ${adapter})
    list(PREPEND found greybox::greybox)
    set(absent "")
    greybox_adapter_rows(rows ${adapter})
    foreach(row IN LISTS rows)
        greybox_read_row("${row}")
        greybox_find_library(target ${name} ${link} ${header} ${usual_target})
        if(target)
            list(APPEND found ${target})
        elseif(link STREQUAL "-")
            list(APPEND absent "${header} (on Debian, ${package})")
        else()
            list(APPEND absent "lib${link} (on Debian, ${package})")
        endif()
    endforeach()
    list(JOIN absent " and " absent)
    set(${libraries} "${found}" PARENT_SCOPE)
    set(${missing} "${absent}" PARENT_SCOPE)
endfunction()
