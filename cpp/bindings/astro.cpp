#include <utility>

#include "astro/frames.hpp"
#include "astro/gravity.hpp"
#include "astro/orbit_frames.hpp"
#include "astro/relative_orbit.hpp"
#include "astro/sun_moon.hpp"
#include "bindings/arrays.hpp"

namespace stationkeep {

namespace py = pybind11;
using py::literals::operator""_a;

namespace {

void bind_relative_orbit(py::module_& module) {
  module.def(
      "in_plane_error",
      [](const Vector<6>& reference, const Vector<6>& own) {
        return in_plane_error(elements_of(reference), elements_of(own));
      },
      "reference"_a, "own"_a);
  module.def(
      "plane_error",
      [](const Vector<6>& reference, const Vector<6>& own) {
        return plane_error(elements_of(reference), elements_of(own));
      },
      "reference"_a, "own"_a);
}

}  // namespace

void bind_astro(py::module_& module) {
  bind_relative_orbit(module);
  py::class_<GravityField>(module, "GravityField")
      .def(py::init([](const std::vector<Vector<2>>& coefficients, int degree) {
             constexpr int kHighestDegree = 360;
             if (degree < 0 || degree > kHighestDegree ||
                 std::ssize(coefficients) < GravityField::rows_needed(degree)) {
               throw py::value_error("the coefficients do not reach this degree");
             }
             return GravityField(table_of(coefficients), degree);
           }),
           "coefficients"_a, "degree"_a)
      .def("acceleration", &GravityField::acceleration, "position_itrf_m"_a);
  module.def(
      "itrf_from_gcrf",
      [](Time time, In3 cip, double ut1_minus_tai_s, const Vector<2>& pole) {
        return itrf_from_gcrf({{time, 0, 0}, {cip, Vector3::Zero(), ut1_minus_tai_s, 0.0, pole}},
                              time);
      },
      "time_ns"_a, "cip_rad"_a, "ut1_minus_tai_s"_a, "polar_motion_rad"_a);
  module.def(
      "mean_elements",
      [](In3 position, In3 velocity) {
        const auto [a, ex, ey, i, node, u] = mean_elements({position, velocity});
        return Vector<6>(a, ex, ey, i, node, u);
      },
      "position_m"_a, "velocity_m_s"_a);
  for (const auto& [name, target_of] :
       {std::pair("frenet_target", &frenet_target), std::pair("lvlh_target", &lvlh_target)}) {
    module.def(
        name,
        [of = target_of](In3 position, In3 velocity) {
          const AttitudeTarget target = of({position, velocity});
          return std::pair(target.q_target_from_inertial, target.rate_rad_s);
        },
        "position_m"_a, "velocity_m_s"_a);
  }
  module.def("sun_position", &sun_position, "time_ns"_a);
  module.def("moon_position", &moon_position, "time_ns"_a);
}

}  // namespace stationkeep
