#pragma once

#include <pybind11/pybind11.h>

namespace stationkeep {

void bind_core(pybind11::module_& module);
void bind_algorithms(pybind11::module_& module);
void bind_on_off(pybind11::module_& module);

}  // namespace stationkeep
