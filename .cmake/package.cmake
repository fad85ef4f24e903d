# What `cpack` makes of the install rules: one .tar.gz and one .deb, each with every component.

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_FILE_NAME "greybox-${PROJECT_VERSION}")
set(CPACK_PACKAGE_CONTACT "The greybox authors" CACHE STRING "The maintainer that the .deb names")
set(CPACK_PACKAGE_DESCRIPTION "\
greybox is a header-only C++20 library. It couples models that can be rewound
with models that cannot, each at its own step, and delivers every event at its
exact time.

The suggested packages are needed only by the optional headers that use them.")

set(CPACK_DEBIAN_PACKAGE_NAME libgreybox-dev)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libfmt-dev (>= 9)")
block(PROPAGATE CPACK_DEBIAN_PACKAGE_SUGGESTS)
    greybox_adapter_rows(packages "[a-z]+")
    list(TRANSFORM packages REPLACE ".* " "")
    list(JOIN packages ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)
endblock()

set(CPACK_GREYBOX_DOCDIR "${CMAKE_INSTALL_DOCDIR}")
set(CPACK_PRE_BUILD_SCRIPTS "${CMAKE_CURRENT_LIST_DIR}/package-files.cmake")

include(CPack)
