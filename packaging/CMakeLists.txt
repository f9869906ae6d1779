include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sdcut)
configure_package_config_file(sdcut-config.cmake.in sdcut-config.cmake INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(sdcut-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/sdcut-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/sdcut-config-version.cmake
  ../cmake/dependencies.cmake DESTINATION ${package_folder})
install(EXPORT sdcut-core NAMESPACE sdcut:: DESTINATION ${package_folder})
if(NOT SDCUT_APPS)
  return()
endif()

install(EXPORT sdcut-apps NAMESPACE sdcut:: DESTINATION ${package_folder})
install(EXPORT sdcut-photos NAMESPACE sdcut:: DESTINATION ${package_folder})
if(TARGET sdcut_io)
  install(EXPORT sdcut-files NAMESPACE sdcut:: DESTINATION ${package_folder})  # For the Python package alone.
endif()
if(NOT SDCUT_COMMANDS)
  return()
endif()

# It is written on installing, so that a build of the command alone can be installed.
install(CODE "set(SDCUT \"$<TARGET_FILE:sdcut>\")\nset(VERSION ${PROJECT_VERSION})
  set(OUTPUT \"${CMAKE_CURRENT_BINARY_DIR}/sdcut.1\")")
install(SCRIPT man_page.cmake)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/sdcut.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash RENAME sdcut DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ../README.md TYPE DOC)
install(DIRECTORY ../docs TYPE DOC)
install(DIRECTORY ../datasets/ DESTINATION ${SDCUT_EXAMPLES_FOLDER} PATTERN "*.py" EXCLUDE)
install(DIRECTORY ../datasets/ DESTINATION sdcut/${SDCUT_EXAMPLES_FOLDER} COMPONENT python EXCLUDE_FROM_ALL PATTERN "*.py" EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The SDCut project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libheif1, libdnnl2 | libdnnl3 | libdnnl3.6, libcurl4 | libcurl4t64, ca-certificates")  # Loaded on demand.
  # These are needed only to link against the libraries, and to open the browser.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libeigen3-dev, xdg-utils")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libopencv-core-dev, libopencv-imgproc-dev, libvlfeat-dev")
  include(CPack)
endif()
