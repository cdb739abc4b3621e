# mzles._core. A checkout's scripts/python finds it in the build's python/ folder.
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(mzles_python NB_SUPPRESS_WARNINGS
  crossing.cpp module.cpp own_equation.cpp runs.cpp simulation.cpp stepper.cpp)
target_link_libraries(mzles_python PRIVATE
  mzles mzles_settings mzles_dependencies OpenMP::OpenMP_CXX)
target_include_directories(mzles_python SYSTEM PRIVATE ${Python_INCLUDE_DIRS})
set_target_properties(mzles_python PROPERTIES OUTPUT_NAME _core UNITY_BUILD ${MZLES_UNITY}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/mzles
  INSTALL_RPATH $ORIGIN/${CMAKE_INSTALL_LIBDIR} INSTALL_RPATH_USE_LINK_PATH ON)

# What pip adds to the package's own files. The parts find each other as in any installation.
set(in_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
get_property(modules GLOBAL PROPERTY mzles_modules)
install(TARGETS mzles_python DESTINATION mzles ${in_wheel})
install(TARGETS mzles_program DESTINATION mzles/${CMAKE_INSTALL_BINDIR} ${in_wheel})
install(TARGETS mzles LIBRARY DESTINATION mzles/${CMAKE_INSTALL_LIBDIR} ${in_wheel} NAMELINK_SKIP)
install(TARGETS ${modules} DESTINATION mzles/${CMAKE_INSTALL_LIBDIR}/mzles-modules ${in_wheel})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cases DESTINATION mzles ${in_wheel})
