#pragma once

#include <pybind11/pybind11.h>

#include <stdexcept>

#include "interface/handle.hpp"

namespace stationkeep {

struct CoreError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void bind_core(pybind11::module_& module);
void bind_declarations(pybind11::module_& module);
void bind_libraries(pybind11::module_& module, pybind11::class_<sk_core>& handle);
void bind_python_tasks(pybind11::module_& module, pybind11::class_<sk_core>& handle);
void bind_astro(pybind11::module_& module);
void bind_filter(pybind11::module_& module);
void bind_control(pybind11::module_& module);
void bind_on_off(pybind11::module_& module);

}  // namespace stationkeep
