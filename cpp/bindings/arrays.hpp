/// \file
/// How the algorithms' bindings take values. Vectors are arrays, quaternions are scalar first, and
/// mean elements are (a, ex, ey, i, node, u).
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/stl.h>

#include <vector>

#include "bindings/bindings.hpp"
#include "messages/states.hpp"

namespace stationkeep {

using In3 = const Vector3&;
using In4 = const Vector<4>&;

template <int Columns>
Table<Columns> table_of(const std::vector<Vector<Columns>>& rows) {
  Table<Columns> table;
  for (const auto& row : rows) table.values.insert(table.values.end(), row.begin(), row.end());
  return table;
}

inline MeanElements elements_of(const Vector<6>& e) {
  return {e[0], e[1], e[2], e[3], e[4], e[5]};
}

}  // namespace stationkeep
