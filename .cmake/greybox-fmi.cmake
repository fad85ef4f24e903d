# Shared by the build and the installed package.

# Sets `libraries` to what greybox::fmi links, and `missing` to those of them that were not found.
# It looks for the files, because Debian's CMake package of libzip fails without libzip's tools.
function(greybox_find_fmi libraries missing)
    set(found greybox::greybox ${CMAKE_DL_LIBS})
    set(absent "")
    set(names zip pugixml)
    set(headers zip.h pugixml.hpp)
    set(usual_targets libzip::zip pugixml::pugixml)
    foreach(name header usual IN ZIP_LISTS names headers usual_targets)
        # The user's project may have brought its own copy.
        if(TARGET ${usual})
            list(APPEND found ${usual})
            continue()
        endif()
        string(TOUPPER "GREYBOX_${name}" prefix)
        find_path(${prefix}_INCLUDE_DIR ${header})
        find_library(${prefix}_LIBRARY ${name})
        if(NOT ${prefix}_INCLUDE_DIR OR NOT ${prefix}_LIBRARY)
            list(APPEND absent lib${name})
            continue()
        endif()
        if(NOT TARGET greybox::detail_${name})
            add_library(greybox::detail_${name} UNKNOWN IMPORTED)
            set_target_properties(greybox::detail_${name} PROPERTIES
                IMPORTED_LOCATION "${${prefix}_LIBRARY}"
                INTERFACE_INCLUDE_DIRECTORIES "${${prefix}_INCLUDE_DIR}")
        endif()
        list(APPEND found greybox::detail_${name})
    endforeach()
    list(JOIN absent " and " absent)
    set(${libraries} "${found}" PARENT_SCOPE)
    set(${missing} "${absent}" PARENT_SCOPE)
endfunction()
