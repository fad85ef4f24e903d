include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/greybox")

configure_file("${CMAKE_CURRENT_LIST_DIR}/greybox-config.cmake.in" greybox-config.cmake @ONLY)
# Before 1.0, a new minor version may break its users.
write_basic_package_version_file(greybox-config-version.cmake
    COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/greybox DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(TARGETS greybox EXPORT greybox-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT greybox-targets NAMESPACE greybox:: DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/greybox-config.cmake"
              "${PROJECT_BINARY_DIR}/greybox-config-version.cmake"
              "${CMAKE_CURRENT_LIST_DIR}/greybox-adapters.cmake"
              "${CMAKE_CURRENT_LIST_DIR}/greybox-adapters.txt"
        DESTINATION "${package_dir}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}")
