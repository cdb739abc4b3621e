# CPack reads this before it makes each package.
if(CPACK_MZLES_IS_NATIVE)
  message(FATAL_ERROR "This build needs this machine's CPU; package with scripts/package")
endif()

# The .deb depends on the libraries of all but the CUDA module, so it installs without CUDA. CPack's
# own search cannot leave a file out.
if(CPACK_GENERATOR STREQUAL "DEB")
  set(build ${CPACK_MZLES_BUILD})
  file(GLOB cpu_modules ${build}/mzles-modules/cpu-*.so)
  file(WRITE ${build}/debian/control "")
  execute_process(
    COMMAND dpkg-shlibdeps -O --ignore-missing-info --warnings=0 -l${build}
      ${build}/mzles ${build}/libmzles.so ${cpu_modules}
    WORKING_DIRECTORY ${build} OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE
    ERROR_VARIABLE problems RESULT_VARIABLE status)
  if(NOT status EQUAL 0 OR NOT found MATCHES "shlibs:Depends=([^\n]+)")
    message(FATAL_ERROR "dpkg-shlibdeps did not find the package's libraries: ${problems}")
  endif()
  set(CPACK_DEBIAN_PACKAGE_DEPENDS ${CMAKE_MATCH_1})
endif()
