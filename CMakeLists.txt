cmake_minimum_required(VERSION 3.22)
project(stationkeep LANGUAGES CXX)

option(STATIONKEEP_TESTS "Build the C++ tests (needs doctest)" OFF)
option(STATIONKEEP_UNITY "Compile several sources at once, so that Eigen is parsed less often" ON)
option(STATIONKEEP_PYTHON "Build the Python module" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_UNITY_BUILD ${STATIONKEEP_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion)

find_package(Eigen3 CONFIG REQUIRED PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)

file(GLOB core_sources CONFIGURE_DEPENDS cpp/*/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/bindings/[^/]*$")
add_library(stationkeep SHARED ${core_sources})
target_include_directories(stationkeep PUBLIC cpp)
target_link_libraries(stationkeep PUBLIC Eigen3::Eigen)
# Fused multiply-adds would make the results depend on the compiler and the processor.
target_compile_options(stationkeep PRIVATE
  -fno-exceptions -fno-rtti -ffp-contract=off -fno-math-errno
  $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)

if(STATIONKEEP_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE stationkeep)
  # The bindings only pass arguments along, and optimising them would double the first build.
  target_compile_options(_core PRIVATE -O0)
  set_target_properties(_core PROPERTIES INSTALL_RPATH "$<IF:$<BOOL:${APPLE}>,@loader_path,$ORIGIN>")
  install(TARGETS stationkeep _core LIBRARY DESTINATION fsw)
  install(FILES cpp/interface/stationkeep.h DESTINATION fsw)
endif()

if(STATIONKEEP_TESTS)
  find_package(doctest REQUIRED)
  file(GLOB test_sources CONFIGURE_DEPENDS tests/cpp/test_*.cpp)
  add_executable(stationkeep_tests tests/cpp/main.cpp ${test_sources})
  set_source_files_properties(tests/cpp/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(stationkeep_tests PRIVATE stationkeep doctest::doctest)
  target_compile_options(stationkeep_tests PRIVATE -fno-rtti -O0)
endif()
