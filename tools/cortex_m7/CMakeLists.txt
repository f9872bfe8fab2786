cmake_minimum_required(VERSION 3.22)
project(cortex_m7_node LANGUAGES CXX)

add_subdirectory(../.. stationkeep)
add_executable(node.elf main.cpp startup.cpp)
target_compile_features(node.elf PRIVATE cxx_std_20)
target_compile_options(node.elf PRIVATE -O2 -fno-exceptions -fno-rtti -Wall -Wextra)
target_compile_definitions(node.elf PRIVATE PARAMETER_FILE="${PARAMETER_FILE}")
set_source_files_properties(main.cpp PROPERTIES OBJECT_DEPENDS "${PARAMETER_FILE}")
target_link_libraries(node.elf PRIVATE stationkeep_link stationkeep)
target_link_options(node.elf PRIVATE
  --specs=nano.specs --specs=rdimon.specs -Wl,--gc-sections,--undefined=_printf_float
  -Wl,--undefined=vectors,--section-start=.vectors=0)
