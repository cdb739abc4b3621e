# A project of its own, which uses an installed mzles.
cmake_minimum_required(VERSION 3.25)
project(spectrum LANGUAGES CXX)

find_package(mzles 0.1 REQUIRED)  # any later 0.x serves
add_executable(spectrum spectrum.cpp)
target_link_libraries(spectrum PRIVATE mzles::mzles)
