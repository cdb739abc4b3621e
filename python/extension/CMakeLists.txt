# mzles._core. A checkout's scripts/python finds it in the build's python/ folder.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(mzles_python NB_SUPPRESS_WARNINGS
  crossing.cpp module.cpp runs.cpp simulation.cpp)
target_link_libraries(mzles_python PRIVATE
  mzles mzles_settings mzles_dependencies OpenMP::OpenMP_CXX)
target_include_directories(mzles_python SYSTEM PRIVATE ${Python_INCLUDE_DIRS})
set_target_properties(mzles_python PROPERTIES OUTPUT_NAME _core UNITY_BUILD ${MZLES_UNITY}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/mzles
  INSTALL_RPATH $ORIGIN/${CMAKE_INSTALL_LIBDIR} INSTALL_RPATH_USE_LINK_PATH ON)
