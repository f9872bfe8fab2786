// The flight algorithms for notebooks and tests. Vectors are arrays, quaternions are scalar first,
// and mean elements are (a, ex, ey, i, node, u).
#include <pybind11/eigen.h>
#include <pybind11/stl.h>

#include <limits>
#include <utility>
#include <vector>

#include "actuators/wheel_manager.hpp"
#include "astro/frames.hpp"
#include "astro/sun_moon.hpp"
#include "bindings/bindings.hpp"
#include "control/attitude_control.hpp"
#include "control/cross_track.hpp"
#include "control/in_track.hpp"
#include "control/momentum_dumping.hpp"
#include "control/transfer_law.hpp"
#include "guidance/reference_attitude.hpp"
#include "guidance/reference_orbit.hpp"
#include "navigation/filter.hpp"

namespace stationkeep {
namespace {

namespace py = pybind11;
using py::literals::operator""_a;
using Numbers = std::vector<double>;
using In3 = const Vector3&;
using In4 = const Vector<4>&;

template <int Columns>
Table<Columns> table_of(const std::vector<Vector<Columns>>& rows) {
  Table<Columns> table;
  for (const auto& row : rows) table.values.insert(table.values.end(), row.begin(), row.end());
  return table;
}

MeanElements elements_of(const Vector<6>& e) {
  return {e[0], e[1], e[2], e[3], e[4], e[5]};
}

py::dict innovation_data(const Innovation& innovation) {
  return py::dict("residual"_a = innovation.residual, "sigma"_a = innovation.sigma,
                  "normalised_square"_a = innovation.normalised_square,
                  "used"_a = innovation.used != 0);
}

void bind_astro(py::module_& module) {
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

void bind_filter(py::module_& module) {
  using Filter = NavigationFilter;
  py::class_<Filter>(module, "NavigationFilter")
      .def(py::init([](double acceleration, double walk, double bias, double time_constant) {
             return Filter({acceleration, walk, bias, time_constant});
           }),
           py::kw_only(), "acceleration_noise_m_s_sqrt_s"_a, "angle_random_walk_rad_sqrt_s"_a,
           "bias_sigma_rad_s"_a, "bias_time_constant_s"_a)
      .def("start_orbit", &Filter::start_orbit, "earlier_m"_a, "later_m"_a, "interval_s"_a,
           "sigma_m"_a, "earth_axis"_a)
      .def(
          "start_attitude",
          [](Filter& filter, In4 q, double sigma) {
            filter.start_attitude(from_scalar_first(q), sigma);
          },
          "q_body_from_inertial"_a, "sigma_rad"_a)
      .def("propagate_orbit", &Filter::propagate_orbit, "interval_s"_a, "earth_axis"_a)
      .def(
          "propagate_attitude",
          [](Filter& filter, In3 rate, double interval_s) {
            filter.propagate_attitude(turn_axes(interval_s * rate), interval_s);
          },
          "measured_rate_rad_s"_a, "interval_s"_a)
      .def("apply_burn", &Filter::apply_burn, "delta_v_body_m_s"_a, "relative_sigma"_a)
      .def(
          "update_position",
          [](Filter& filter, In3 position, double sigma, double lag_s, In3 earth_axis) {
            return innovation_data(filter.update_position(position, sigma, lag_s, earth_axis));
          },
          "position_m"_a, "sigma_m"_a, py::kw_only(), "lag_s"_a = 0.0,
          "earth_axis"_a = py::make_tuple(0.0, 0.0, 1.0))
      .def(
          "update_attitude",
          [](Filter& filter, In4 q, double sigma) {
            return innovation_data(filter.update_attitude(from_scalar_first(q), sigma));
          },
          "q_body_from_inertial"_a, "sigma_rad"_a)
      .def_property_readonly("position_m", [](const Filter& f) { return f.orbit().position_m; })
      .def_property_readonly("velocity_m_s", [](const Filter& f) { return f.orbit().velocity_m_s; })
      .def_property_readonly(
          "q_body_from_inertial",
          [](const Filter& f) { return to_scalar_first(f.q_body_from_inertial()); })
      .def_property_readonly("gyro_bias_rad_s", [](const Filter& f) { return f.gyro_bias(); })
      .def_property_readonly("covariance", [](const Filter& f) { return f.covariance(); });
}

void bind_orbit_control(py::module_& module) {
  module.def("phasing_axis", &phasing_axis, "reference_axis_m"_a, "phase_error_rad"_a, "gain"_a);
  module.def(
      "transfer_acceleration",
      [](In3 position, In3 velocity, double radius, In3 normal) {
        return transfer_acceleration({position, velocity}, radius, normal);
      },
      "position_m"_a, "velocity_m_s"_a, py::kw_only(), "radius_m"_a, "normal"_a);
  py::class_<InTrackLaw>(module, "InTrackLaw")
      .def(py::init([](double axis, double eccentricity, double phase, double integral,
                       double initial, double most) {
             if (!(most >= 0.0)) throw py::value_error("max_integral_N must be at least 0");
             return InTrackLaw({axis, eccentricity, phase, integral, most}, initial);
           }),
           py::kw_only(), "axis_gain_per_s3"_a, "eccentricity_gain_m2_s3"_a,
           "phase_gain_per_m_sqrt_m"_a, "integral_gain_per_s3"_a, "initial_integral_N"_a,
           "max_integral_N"_a)
      .def(
          "update",
          [](InTrackLaw& law, const Vector<6>& reference, const Vector<6>& estimate, double mass,
             double interval) {
            return law.update(elements_of(reference), elements_of(estimate), mass, interval);
          },
          "reference"_a, "estimate"_a, "mass_kg"_a, "interval_s"_a);
  py::class_<CrossTrackLaw>(module, "CrossTrackLaw")
      .def(py::init([](const Vector<2>& inclination, const Vector<2>& node, bool along_normal) {
             return CrossTrackLaw({inclination[0], inclination[1]}, {node[0], node[1]},
                                  along_normal);
           }),
           py::kw_only(), "inclination_window_rad"_a, "node_window_rad"_a, "pushes_along_normal"_a)
      .def(
          "update",
          [](CrossTrackLaw& law, double inclination, double node, double argument) -> const char* {
            const auto burn = law.update(inclination, node, argument);
            if (burn == CrossTrackLaw::Burn::none) return nullptr;
            return burn == CrossTrackLaw::Burn::node ? "node" : "inclination";
          },
          "inclination_error_rad"_a, "node_error_rad"_a, "latitude_argument_rad"_a);
}

Numbers allocate_wheels(In3 torque, const std::vector<Vector3>& axes, const Numbers& max_torques,
                        const Numbers& momenta, const Numbers& max_momenta, double null_gain) {
  const auto count = [](const auto& rows) { return static_cast<int>(rows.size()); };
  AxisAllocation wheels;
  auto refusal = check_counts("wheel", {count(axes), count(momenta), count(max_momenta)});
  if (!refusal) refusal = wheels.configure("wheel", table_of(axes), {max_torques});
  if (refusal) throw py::value_error(*refusal);
  PerActuator stored = PerActuator::Zero();
  std::copy(momenta.begin(), momenta.end(), stored.begin());
  const PerActuator torques = wheel_torques(wheels, torque, stored, {max_momenta}, null_gain);
  return {torques.begin(), torques.begin() + count(axes)};
}

void bind_attitude_control(py::module_& module) {
  module.def(
      "pd_torque",
      [](In3 angle_gain, In3 rate_gain, In4 q_body, In3 rate, In4 q_target, In3 target_rate,
         double max_slew_rate) {
        return pd_torque(angle_gain, rate_gain, {q_body, rate}, {q_target, target_rate},
                         max_slew_rate);
      },
      py::kw_only(), "angle_gain"_a, "rate_gain"_a, "q_body_from_inertial"_a, "rate_rad_s"_a,
      "q_target_from_inertial"_a, "target_rate_rad_s"_a,
      "max_slew_rate_rad_s"_a = std::numeric_limits<double>::infinity());
  module.def("dumping_dipole", &dumping_dipole, "momentum_N_m_s"_a, "field_T"_a, "gain_per_s"_a);
  module.def("wheel_torques", &allocate_wheels, "body_torque_N_m"_a, py::kw_only(), "axes"_a,
             "max_torques_N_m"_a, "momenta_N_m_s"_a, "max_momenta_N_m_s"_a,
             "null_gain_per_s"_a = 0.0);
}

}  // namespace

void bind_algorithms(py::module_& module) {
  bind_astro(module);
  bind_filter(module);
  bind_orbit_control(module);
  bind_attitude_control(module);
}

}  // namespace stationkeep
