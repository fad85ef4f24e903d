# The install rules: the component `core`, and one for each optional target. None depends on which
# optional libraries this machine has, and the installed folder may be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

function(greybox_install_pc pc_name component pc_description pc_requires pc_cflags pc_libs)
    set(folder "${CMAKE_INSTALL_DATADIR}/pkgconfig")
    if(IS_ABSOLUTE "${folder}")
        set(pc_prefix "${CMAKE_INSTALL_PREFIX}")
    else()
        file(RELATIVE_PATH up "/${folder}" "/")
        string(REGEX REPLACE "/$" "" pc_prefix "\${pcfiledir}/${up}")
    endif()
    set(pc_includedir "\${prefix}")
    cmake_path(APPEND pc_includedir "${CMAKE_INSTALL_INCLUDEDIR}")
    list(JOIN pc_requires ", " pc_requires)
    list(JOIN pc_cflags " " pc_cflags)
    list(JOIN pc_libs " " pc_libs)
    configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/greybox.pc.in" ${pc_name}.pc @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/${pc_name}.pc" DESTINATION "${folder}"
            COMPONENT ${component})
endfunction()

function(greybox_install_core)
    set(here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
    greybox_adapters(adapters)
    list(JOIN adapters "|" optional)
    # Anchored at the end, because the whole path is matched and may itself hold these words.
    install(DIRECTORY include/greybox DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}" COMPONENT core
            REGEX "/include/greybox/(${optional})$" EXCLUDE)
    install(FILES LICENSE README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}" COMPONENT core)
    install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}" COMPONENT core)

    set(folder "${CMAKE_INSTALL_DATADIR}/cmake/greybox")
    configure_file("${here}/greybox-config.cmake.in" greybox-config.cmake @ONLY)
    # Before 1.0, a new minor version may break its users.
    write_basic_package_version_file(greybox-config-version.cmake
        COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)
    install(TARGETS greybox EXPORT greybox-targets COMPONENT core
            INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
    install(EXPORT greybox-targets NAMESPACE greybox:: DESTINATION "${folder}" COMPONENT core)
    install(FILES "${PROJECT_BINARY_DIR}/greybox-config.cmake"
                  "${PROJECT_BINARY_DIR}/greybox-config-version.cmake"
                  "${here}/greybox-adapters.cmake" "${here}/greybox-adapters.txt"
            DESTINATION "${folder}" COMPONENT core)

    set(cflags "-I\${includedir}" -pthread)
    if(GREYBOX_TICKS_PER_SECOND)
        list(APPEND cflags -DGREYBOX_TICKS_PER_SECOND=${GREYBOX_TICKS_PER_SECOND})
    endif()
    greybox_install_pc(greybox core "${PROJECT_DESCRIPTION}" "eigen3 >= 3.4;fmt >= 9" "${cflags}"
                       -pthread)
endfunction()

function(greybox_install_adapter adapter)
    install(DIRECTORY include/greybox/${adapter} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/greybox"
            COMPONENT ${adapter})

    set(requires "greybox = ${PROJECT_VERSION}")
    greybox_system_libraries(libs ${adapter})
    greybox_adapter_rows(rows ${adapter})
    foreach(row IN LISTS rows)
        greybox_read_row("${row}")
        if(NOT module STREQUAL "-")
            list(APPEND requires ${module})
        elseif(NOT link STREQUAL "-")
            list(APPEND libs ${link})
        endif()
    endforeach()
    list(TRANSFORM libs PREPEND -l)
    greybox_install_pc(greybox-${adapter} ${adapter} "The headers in greybox/${adapter}"
                       "${requires}" "" "${libs}")
endfunction()

greybox_install_core()
foreach(adapter IN LISTS adapters)
    greybox_install_adapter(${adapter})
endforeach()
