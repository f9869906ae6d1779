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
add_custom_command(OUTPUT sdcut.1 DEPENDS sdcut man_page.cmake
  sdcut-segment sdcut-cosegment sdcut-register sdcut-bisect sdcut-solve sdcut-info
  COMMAND ${CMAKE_COMMAND} -DSDCUT=$<TARGET_FILE:sdcut> -DVERSION=${PROJECT_VERSION} -DOUTPUT=sdcut.1
    -P ${CMAKE_CURRENT_SOURCE_DIR}/man_page.cmake)
add_custom_target(sdcut_man_page ALL DEPENDS sdcut.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/sdcut.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash RENAME sdcut DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ../README.md TYPE DOC)
install(DIRECTORY ../docs TYPE DOC)
install(DIRECTORY ../datasets/ DESTINATION ${SDCUT_EXAMPLES_FOLDER} PATTERN "*.py" EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The SDCut project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # These are needed only to link against the libraries.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libeigen3-dev, libopenblas-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libopencv-core-dev, libopencv-imgproc-dev, libvlfeat-dev")
  include(CPack)
endif()
