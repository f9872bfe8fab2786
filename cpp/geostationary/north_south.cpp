#include "geostationary/north_south.hpp"

#include "astro/frames.hpp"
#include "parts/actuator_tables.hpp"
#include "parts/attitude_error.hpp"

namespace stationkeep {

Refusal NorthSouthTask::start(Time now) {
  const auto& p = params();
  if (auto refusal = check_counts("orbit thruster", {p.orbit_thrusters.rows()})) return refusal;
  for (const double thruster : p.orbit_thrusters.values) {
    if (auto refusal = check_thruster(static_cast<Integer>(thruster), p.thruster_directions)) {
      return refusal;
    }
  }
  next_plan_ = now + from_seconds(p.rest_s);
  busy_until_ = now;
  return check_counts("thruster", {p.thruster_directions.rows(), p.thruster_max_thrusts_N.rows()});
}

const char* NorthSouthTask::tune() {
  return params().notice_s >= 2.0 * period_s() ? nullptr : "notice_s must be at least two periods";
}

void NorthSouthTask::step(Time now) {
  const auto& p = params();
  const auto* estimate = orbit_.fresh(now, p.max_age_s);
  const auto* attitude = attitude_.fresh(now, p.max_age_s);
  const auto* target = target_.fresh(now, p.max_age_s);
  const auto* earth = earth_.latest();
  const bool is_known =
      estimate != nullptr && attitude != nullptr && target != nullptr && earth != nullptr;
  const bool is_pointed =
      is_known &&
      turn_of(q_target_from_body(*attitude, carried_to(attitude->time_ns, *target))).norm() <=
          p.max_pointing_error_rad;
  if (!is_pointed && thruster_ && now < busy_until_) {
    barred_.raise(now);
    cancel(now);
  }
  if (!is_known || now < busy_until_) return;

  const Cartesian orbit{estimate->position_m, estimate->velocity_m_s};
  const auto on_target = [&] { return forces(orbit, carried_to(estimate->time_ns, *target)); };
  if (now >= next_plan_) plan(now, orbit, on_target(), cirs_from_gcrf(*earth, now).row(2));
  auto node = burns_.next(orbit);
  if (!node) return;
  node->wait_s -= to_seconds(now - estimate->time_ns) + 0.5 * p.burn_duration_s;
  if (node->wait_s < 0.5 * p.notice_s || !(node->wait_s <= p.notice_s)) return;
  busy_until_ = now + from_seconds(node->wait_s + p.burn_duration_s);
  thruster_.reset();
  if (is_pointed) {
    book(now, *node, on_target());
  } else {
    barred_.raise(now);
  }
}

NorthSouthTask::Forces NorthSouthTask::forces(const Cartesian& orbit,
                                              const AttitudeTarget& target) const {
  const auto& p = params();
  const Quaternion q = from_scalar_first(target.q_target_from_inertial);
  const Vector3 along = q * orbit.velocity_m_s.normalized();
  const Vector3 normal = q * orbit.position_m.cross(orbit.velocity_m_s).normalized();
  Forces all;
  all.fill(Vector<2>::Zero());
  for (int row = 0; row < p.orbit_thrusters.rows(); ++row) {
    const Vector3 force = p.thruster_directions[static_cast<int>(p.orbit_thrusters[row])];
    all[static_cast<std::size_t>(row)] = {force.dot(along), force.dot(normal)};
  }
  return all;
}

void NorthSouthTask::plan(Time now, const Cartesian& orbit, const Forces& forces,
                          const Vector3& earth_axis) {
  const auto& p = params();
  double normal_N = 0.0;
  for (int row = 0; row < p.orbit_thrusters.rows(); ++row) {
    const double thrust = p.thruster_max_thrusts_N[static_cast<int>(p.orbit_thrusters[row])];
    normal_N = std::max(normal_N, thrust * std::abs(forces[static_cast<std::size_t>(row)][1]));
  }
  const double normal_m_s = normal_N * p.burn_duration_s / p.planned_mass_kg;
  planned_.raise(now, burns_.plan(orbit, earth_axis, normal_m_s, static_cast<int>(p.max_burns)));
  // A backlog that shrinks from one cycle to the next is no cause for a warning.
  const double most = static_cast<double>(p.max_burns), needed = burns_.burns_needed();
  saturated_.raise_at_onset(needed > std::max(most, last_needed_.value_or(2.0 * most)), now,
                            needed);
  last_needed_ = needed;
  const Duration cycle = from_seconds(p.cycle_s);
  next_plan_ += ((now - next_plan_) / cycle + 1) * cycle;
}

void NorthSouthTask::book(Time now, const NodeBurns::Node& node, const Forces& forces) {
  const auto& p = params();
  const auto row = burns_.take(node, forces);
  if (!row) {
    unfit_.raise(now);
    return;
  }
  const int thruster = static_cast<int>(p.orbit_thrusters[*row]);
  thruster_ = thruster;
  // On a whole second, so that ignition and cut-off fall on the thruster manager's steps.
  request_.publish(now, {thruster, p.thruster_max_thrusts_N[thruster], p.burn_duration_s,
                         std::floor(node.wait_s)});
  booked_.raise(now, thruster);
}

void NorthSouthTask::cancel(Time now) {
  if (thruster_ && now < busy_until_) request_.publish(now, {*thruster_});
  thruster_.reset();
}

}  // namespace stationkeep
