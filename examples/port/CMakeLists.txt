cmake_minimum_required(VERSION 3.22)
# The core is C++ inside, so linking it statically needs that language's runtime.
project(port LANGUAGES C CXX)

find_package(stationkeep REQUIRED)
add_executable(port port.c)
target_link_libraries(port PRIVATE stationkeep::stationkeep)
