#include "navigation/gated_filter.hpp"

namespace stationkeep {
namespace {

void turn_between(NavigationFilter& filter, const GyroMark& from, const GyroMark& to) {
  if (to.time <= from.time) return;
  filter.propagate_attitude(to.turn_since(from), to_seconds(to.time - from.time));
}

}  // namespace

void GatedFilter::set(const Settings& settings) {
  settings_ = settings;
  estimate_.set_tuning(settings.tuning);
  trial_.set_tuning(settings.tuning);
}

void GatedFilter::coast(Time until, const Vector3& earth_axis, const Vector3& delta_v_body_m_s,
                        double relative_sigma) {
  if (!orbit_time_ || until <= *orbit_time_) return;
  const double interval_s = to_seconds(until - *orbit_time_);
  if (!delta_v_body_m_s.isZero(0.0) && delta_v_body_m_s.allFinite()) {
    estimate_.propagate_orbit(0.5 * interval_s, earth_axis);
    estimate_.apply_burn(delta_v_body_m_s, relative_sigma);
    estimate_.propagate_orbit(0.5 * interval_s, earth_axis);
  } else {
    estimate_.propagate_orbit(interval_s, earth_axis);
  }
  orbit_time_ = until;
}

GatedFilter::Result GatedFilter::take_position(Time time, const Vector3& position_m,
                                               const Vector3& earth_axis) {
  if (!orbit_time_) {
    const bool is_near = try_position(time, position_m, earth_axis);
    if (orbit_run_.fixes < 2) return {is_near ? Outcome::waiting : Outcome::too_sparse, {}};
    estimate_.adopt_orbit(trial_);
    orbit_time_ = time;
    orbit_run_ = {};
    return {Outcome::started, {}};
  }
  const Time present = *orbit_time_;
  const Innovation innovation = estimate_.update_position(position_m, settings_.gps_sigma_m,
                                                          to_seconds(present - time), earth_axis);
  if (innovation.used == 0) {
    try_position(time, position_m, earth_axis);
    orbit_run_.residual = innovation.residual.norm();
    if (orbit_run_.fixes < settings_.fixes_to_restart) return {Outcome::rejected, innovation};
    trial_.propagate_orbit(to_seconds(present - trial_time_), earth_axis);
    estimate_.adopt_orbit(trial_);
  }
  orbit_run_ = {};
  return {innovation.used != 0 ? Outcome::used : Outcome::restarted, innovation};
}

bool GatedFilter::try_position(Time time, const Vector3& position_m, const Vector3& earth_axis) {
  const double interval_s = to_seconds(time - trial_time_);
  const bool is_near = orbit_run_.fixes == 0 || interval_s <= kLongestStartInterval;
  bool agrees = orbit_run_.fixes > 0 && interval_s > 0.0 && is_near;
  if (agrees && orbit_run_.fixes == 1) {
    trial_.start_orbit(trial_fix_m_, position_m, interval_s, settings_.gps_sigma_m, earth_axis);
  } else if (agrees) {
    trial_.propagate_orbit(interval_s, earth_axis);
    agrees = trial_.update_position(position_m, settings_.gps_sigma_m, 0.0, earth_axis).used != 0;
  }
  orbit_run_.fixes = agrees ? orbit_run_.fixes + 1 : 1;
  trial_time_ = time;
  trial_fix_m_ = position_m;
  return is_near;
}

void GatedFilter::turn(const GyroMark& until) {
  if (!mark_ || until.time <= mark_->time) return;
  turn_between(estimate_, *mark_, until);
  mark_ = until;
}

GatedFilter::Result GatedFilter::take_attitude(const GyroMark& at,
                                               const Quaternion& q_body_from_inertial) {
  const double sigma = settings_.star_tracker_sigma_rad;
  if (!mark_) {
    estimate_.start_attitude(q_body_from_inertial, sigma);
    mark_ = at;
    return {Outcome::started, {}};
  }
  const GyroMark present = at.time > mark_->time ? at : *mark_;
  turn(present);
  const Innovation innovation = estimate_.update_attitude(
      q_body_from_inertial, sigma, to_seconds(present.time - at.time), present.turn_since(at));
  if (innovation.used == 0) {
    try_attitude(at, q_body_from_inertial);
    attitude_run_.residual = innovation.residual.norm();
    if (attitude_run_.fixes < settings_.fixes_to_restart) return {Outcome::rejected, innovation};
    turn_between(trial_, at, present);
    estimate_.adopt_attitude(trial_);
  }
  attitude_run_ = {};
  return {innovation.used != 0 ? Outcome::used : Outcome::restarted, innovation};
}

void GatedFilter::try_attitude(const GyroMark& at, const Quaternion& q_body_from_inertial) {
  const double sigma = settings_.star_tracker_sigma_rad;
  bool agrees = attitude_run_.fixes > 0 && at.time > trial_mark_.time;
  if (agrees) {
    turn_between(trial_, trial_mark_, at);
    agrees = trial_.update_attitude(q_body_from_inertial, sigma).used != 0;
  }
  if (!agrees) {
    trial_.start_attitude(q_body_from_inertial, sigma);
    trial_.calibrate_bias(settings_.restart_bias_sigma_rad_s);
  }
  attitude_run_.fixes = agrees ? attitude_run_.fixes + 1 : 1;
  trial_mark_ = at;
}

void GatedFilter::lose_attitude() {
  mark_.reset();
  attitude_run_ = {};
}

Vector3 GatedFilter::position_sigma_m() const {
  return estimate_.sigma(NavigationFilter::kPosition).cwiseMax(orbit_run_.doubt());
}

Vector3 GatedFilter::attitude_sigma_rad() const {
  return estimate_.sigma(NavigationFilter::kAttitude).cwiseMax(attitude_run_.doubt());
}

}  // namespace stationkeep
