#include <pybind11/pybind11.h>

#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The flight core and its algorithms. Import them from `fsw` and `fsw.algorithms`.";
  stationkeep::bind_core(module);
  stationkeep::bind_declarations(module);
  stationkeep::bind_astro(module);
  stationkeep::bind_filter(module);
  stationkeep::bind_control(module);
  stationkeep::bind_on_off(module);
}
