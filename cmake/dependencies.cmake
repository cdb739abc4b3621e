# scripts/setup lists the Debian packages that supply these.
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(spdlog REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET libzip)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

add_library(mzles_dependencies INTERFACE)
target_include_directories(mzles_dependencies SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(mzles_dependencies INTERFACE
  HDF5::HDF5 spdlog::spdlog tomlplusplus::tomlplusplus PkgConfig::FFTW
  PkgConfig::LIBZIP ZLIB::ZLIB ${CMAKE_DL_LIBS})
