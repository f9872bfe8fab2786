#include "transfer/transfer.hpp"

#include "astro/brouwer.hpp"
#include "astro/frames.hpp"
#include "astro/propagator.hpp"
#include "astro/relative_orbit.hpp"
#include "astro/sun_moon.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

Refusal TransferTask::start(Time /*now*/) {
  const auto& p = params();
  mass_.start(p.planned_mass_kg);
  if (auto refusal = check_thruster(p.thruster, p.thruster_directions)) return refusal;
  return check_counts("thruster", {p.thruster_directions.rows(), p.thruster_min_thrusts_N.rows(),
                                   p.thruster_min_on_times_s.rows()});
}

const char* TransferTask::tune() {
  const auto& p = params();
  if (p.node_rad >= 0.0 && p.inclination_rad < 0.0) return "node_rad needs an inclination_rad";
  if (target_.is_connected() || p.semi_major_axis_m >= kEarthRadius + p.floor_height_m) {
    return nullptr;
  }
  return "without orbit_target, semi_major_axis_m must be at least floor_height_m above the Earth";
}

void TransferTask::step(Time now) {
  const auto& p = params();
  const int thruster = static_cast<int>(p.thruster);
  mass_.read();
  const auto* measured = elements_.fresh(now, p.max_age_s);
  const auto* target = target_.fresh(now, p.max_age_s);
  const auto* earth = earth_.latest();
  ThrustRequest request;
  if (measured == nullptr || earth == nullptr || (target == nullptr && target_.is_connected())) {
    smoother_.restart();
    request_.publish(now, request);
    return;
  }

  const double floor = kEarthRadius + p.floor_height_m;
  const double wanted = target != nullptr ? target->semi_major_axis_m : p.semi_major_axis_m;
  floored_.raise_at_onset(wanted < floor, now, floor);
  const double radius = std::max(wanted, floor);
  const MeanElements elements = smoothed(now, *measured);
  const Cartesian orbit = cartesian_of(elements);
  const Vector3 acceleration = transfer_acceleration(orbit, radius, wanted_normal(elements));
  const double size = acceleration.norm();
  if (target == nullptr) {  // The error from a target that moves may grow by design.
    const double tilt_m = radius * (wanted_normal(elements) - orbit_normal(elements)).norm();
    growth_watch_.add(now, std::hypot(elements.semi_major_axis_m - radius, tilt_m),
                      p.warning_error_m, orbit_period(elements));
  }

  const Matrix3 inertial = cirs_from_gcrf(*earth, now).transpose();
  const bool is_dark =
      p.thrusts_in_shadow == 0 &&
      is_in_shadow(now, {inertial * orbit.position_m, inertial * orbit.velocity_m_s});
  if (std::isnormal(size)) {
    const Vector3 direction = acceleration / size, up = orbit.position_m.normalized();
    const Vector3 ahead = orbit_normal(elements).cross(up);
    in_plane_ = {direction.dot(up), direction.dot(ahead)};
    point(now, inertial * direction);
    if (!is_dark && mass_.kg() * size >= p.thruster_min_thrusts_N[thruster]) {
      request.thrust_N[thruster] = mass_.kg() * size;
    }
  }
  request_.publish(now, request);
  status_.publish(now, {size, radius, is_dark});
}

MeanElements TransferTask::smoothed(Time now, const Stamped<MeanElements>& measured) {
  const double interval_s = to_seconds(now - std::exchange(smoothed_at_, now));
  const auto* thrusters = thrusters_.latest();
  const auto own = static_cast<int>(params().thruster);
  const double thrust = thrusters != nullptr ? thrusters->thrust_N[own] : 0.0;
  MeanElements carried = measured;
  carried.latitude_argument_rad +=
      to_seconds(now - measured.time_ns) * mean_motion(measured.semi_major_axis_m);
  const MeanElements elements = smoother_.update(
      carried, (thrust * interval_s / mass_.kg()) * in_plane_, interval_s, params().smoothing_s);
  if (elements.is_finite()) return elements;
  smoother_.restart();
  return carried;
}

Vector3 TransferTask::wanted_normal(const MeanElements& elements) const {
  const auto& p = params();
  return orbit_normal(p.inclination_rad < 0.0 ? elements.inclination_rad : p.inclination_rad,
                      p.node_rad < 0.0 ? elements.node_rad : p.node_rad);
}

bool TransferTask::is_in_shadow(Time now, const Cartesian& orbit) const {
  constexpr double kMargin = 0.01;  // rad. The mean orbit is up to 10 km from the true one.
  constexpr int kLooks = 4;
  const double on_s = params().thruster_min_on_times_s[static_cast<int>(params().thruster)] +
                      value_or_zero(params().thruster_start_up_times_s, params().thruster);
  const double step_s = (on_s + period_s()) / kLooks;
  const Vector3 sun = sun_position(now);
  Cartesian ahead = orbit;
  for (int look = 0; look <= kLooks; ++look) {
    if (sun_above_limb(sun, ahead.position_m) < kSunSize + kMargin) return true;
    ahead = Propagator{.max_step_s = step_s}.propagate(ahead, now, step_s);
  }
  return false;
}

// By the shortest turn, which leaves the roll about the thrust alone.
void TransferTask::point(Time now, const Vector3& direction) {
  const Vector3 force = params().thruster_directions[static_cast<int>(params().thruster)];
  const Vector3 wanted = q_body_from_inertial_ * direction;
  const Vector3 axis = force.cross(wanted);
  const double angle = std::atan2(axis.norm(), force.dot(wanted));
  const Vector3 unit =
      axis.norm() > 1e-12 ? Vector3(axis.normalized()) : Vector3(force.unitOrthogonal());
  q_body_from_inertial_ = (turn_axes(angle * unit) * q_body_from_inertial_).normalized();
  attitude_.publish(now, {to_scalar_first(q_body_from_inertial_), Vector3::Zero()});
}

}  // namespace stationkeep
