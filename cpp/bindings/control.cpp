#include <limits>

#include "actuators/wheel_manager.hpp"
#include "attitude/attitude_control.hpp"
#include "attitude/momentum_dumping.hpp"
#include "bindings/arrays.hpp"
#include "keeping/cross_track.hpp"
#include "keeping/in_track.hpp"
#include "transfer/transfer_law.hpp"

namespace stationkeep {

namespace py = pybind11;
using py::literals::operator""_a;

namespace {

using Numbers = std::vector<double>;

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

void bind_control(py::module_& module) {
  bind_orbit_control(module);
  bind_attitude_control(module);
}

}  // namespace stationkeep
