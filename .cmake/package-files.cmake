# Run by cpack on the staged files.

# Debian keeps a package's documents under the package's name, and looks there for a licence called
# `copyright`.
if(CPACK_GENERATOR STREQUAL "DEB")
    set(prefix "${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}")
    set(staged "${prefix}/${CPACK_GREYBOX_DOCDIR}")
    cmake_path(REPLACE_FILENAME staged "${CPACK_DEBIAN_PACKAGE_NAME}" OUTPUT_VARIABLE wanted)
    file(RENAME "${staged}" "${wanted}")
    file(COPY_FILE "${wanted}/LICENSE" "${wanted}/copyright")
endif()

# Otherwise the builder's umask would decide who can read the folders.
if(CMAKE_HOST_UNIX)
    execute_process(COMMAND chmod -R u=rwX,go=rX "${CPACK_TEMPORARY_DIRECTORY}"
                    COMMAND_ERROR_IS_FATAL ANY)
endif()
