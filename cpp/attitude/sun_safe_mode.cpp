#include "attitude/sun_safe_mode.hpp"

#include <algorithm>

#include "attitude/momentum_dumping.hpp"
#include "parts/inertia.hpp"

namespace stationkeep {

Refusal SunSafeModeTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = read_inertia(p.inertia_kg_m2.values, inertia_)) return refusal;
  if (auto refusal = sensors_.check(p.sun_sensor_normals)) return refusal;
  if (!std::isnormal(p.sun_axis.norm())) return "sun_axis must not be zero";
  if (!mode_.is_connected()) return "it needs the topic mode, from a mode_manager";
  axis_ = p.sun_axis.normalized();
  observer_.set_inertia(inertia_);
  return wheels_.configure(p.wheel_axes, p.wheel_max_torques_N_m, p.wheel_max_momenta_N_m_s);
}

void SunSafeModeTask::step(Time now) {
  const auto& p = params();
  const Mode mode = mode_.current(now, p.max_age_s);
  field_.set_max_repeats(p.max_repeats);
  const auto* field = field_.fresh(now, p.max_age_s);
  if (field != nullptr && !std::isnormal(field->field_T.squaredNorm())) field = nullptr;
  if (!is_needed(now, mode, field != nullptr)) {
    stand_down(now);
    return;
  }
  wheels_.update();
  if (state_ == State::standing_by || !observer_.momentum_N_m_s().allFinite()) {
    observer_.restart(now, wheels_.stored_N_m_s());
    began_ = saw_sun_ = now;
    failing_s_ = 0.0;
    has_found_sun_ = false;
    given_up_at_.reset();
  }
  observe(now, field);
  state_ = choose_state(now);

  const bool has_wheels = state_ == State::on_wheels;
  Vector3 torque = has_wheels ? wheel_torque(now, mode == Mode::acquire) : Vector3::Zero();
  // Momentum that is left in the wheels would tilt the spin, so those that still work give it up.
  if (state_ == State::spinning && !given_up_at_) torque = p.gain_per_s * wheels_.stored_N_m_s();
  torque_.publish(now, {torque});
  dipole_.publish(now, {field != nullptr ? dumping_dipole(-magnetic_torque(), field->field_T, 1.0)
                                         : Vector3::Zero()});
  const auto to_sun = observer_.direction(VectorObserver::sun);
  // Without any sight of the Sun nothing can be shown, and the other sensors may do better.
  const bool is_unfinished = wheels_.is_usable() && !(has_wheels && has_found_sun_) &&
                             to_seconds(now - saw_sun_) <= 3.0 * p.search_after_s;
  status_.publish(now, {static_cast<Integer>(state_), to_sun.value_or(Vector3::Zero()),
                        observer_.rate_rad_s(), is_unfinished});
}

// Outside safe mode it leaves the body to the gyro and the wheels if it has no field to go by.
bool SunSafeModeTask::is_needed(Time now, Mode mode, bool has_field) {
  if (mode == Mode::safe) return true;
  if (mode != Mode::acquire) return mode == Mode::detumble && has_field;
  const auto lacks = [&](auto& input) {
    const auto* message = input.latest();
    const double max_age_s = std::max(params().max_age_s, input.writer_steps_s(3.0));
    return input.is_connected() &&
           (message == nullptr || to_seconds(now - message->time_ns) > max_age_s);
  };
  return lacks(attitude_) || lacks(target_);
}

// It gives way by falling silent, after a last request for nothing.
void SunSafeModeTask::stand_down(Time now) {
  if (std::exchange(state_, State::standing_by) != State::standing_by) {
    torque_.publish(now, {});
    dipole_.publish(now, {});
  }
  status_.publish(now, {});
}

void SunSafeModeTask::observe(Time now, const Stamped<MagneticField>* field) {
  constexpr double kOnSun = 0.26;  // rad
  const auto& p = params();
  const auto* command = magnetorquers_.latest();
  observer_.propagate(now, wheels_.stored_N_m_s(),
                      command != nullptr ? command->expected_torque_N_m : Vector3::Zero());
  if (field != nullptr) {
    observer_.measure(VectorObserver::field, field->field_T.normalized(), field->time_ns,
                      p.observer_rad_s);
  } else {
    observer_.forget(VectorObserver::field);
  }
  const auto sun = sensors_.sighting(now, p.sun_sensor_normals, p.max_age_s);
  // The two sensors differ by the albedo, which a change between them must not turn into a rate.
  if (!sun || std::exchange(saw_fine_, sun->is_fine) != sun->is_fine) {
    observer_.forget(VectorObserver::sun);
  }
  if (sun) {
    observer_.measure(VectorObserver::sun, sun->to_sun, sun->time, p.observer_rad_s);
    saw_sun_ = now;
    const bool is_held = state_ == State::on_wheels || state_ == State::spinning;
    if (is_held && angle_between_units(sun->to_sun, axis_) < kOnSun &&
        observer_.rate_rad_s().cross(axis_).norm() < 0.5 * p.spin_rate_rad_s &&
        !std::exchange(has_found_sun_, true)) {
      found_.raise(now);
    }
  }
  const double dark_s = to_seconds(now - saw_sun_);
  lost_.raise_at_onset(dark_s > p.search_after_s, now, dark_s);
}

SunSafeModeTask::State SunSafeModeTask::choose_state(Time now) {
  constexpr double kObserverSettled = 8.0;  // Time constants.
  constexpr double kRetry = 10.0;           // About five orbits.
  constexpr double kOffSun = 0.6;           // rad
  const auto& p = params();
  const double momentum = observer_.momentum_N_m_s().norm();
  if (to_seconds(now - began_) * p.observer_rad_s < kObserverSettled &&
      state_ != State::on_wheels) {
    return State::detumbling;
  }
  if (given_up_at_ && to_seconds(now - *given_up_at_) > kRetry * p.search_after_s) {
    given_up_at_.reset();
    failing_s_ = 0.0;
    has_found_sun_ = false;
  }
  if (!wheels_.is_usable() || given_up_at_) return State::spinning;
  const double room = (state_ == State::on_wheels ? 0.8 : 0.5) * wheels_.capacity_N_m_s();
  if (momentum > room) return State::detumbling;
  if (const auto to_sun = observer_.direction(VectorObserver::sun)) {
    // Tumbling brings the Sun past the axis too, so time on the Sun only wears the count down.
    const bool is_off = angle_between_units(*to_sun, axis_) > kOffSun;
    failing_s_ = std::max(failing_s_ + (is_off ? period_s() : -period_s()), 0.0);
  }
  if (failing_s_ <= 3.0 * kPi / p.max_slew_rate_rad_s + 20.0 / p.bandwidth_rad_s)
    return State::on_wheels;
  given_up_at_ = now;
  failed_.raise(now);
  return State::spinning;
}

Vector3 SunSafeModeTask::wheel_torque(Time now, bool seeks_stars) const {
  constexpr double kDamping = 0.9;
  const auto& p = params();
  const double slow_rate = 0.25 * p.max_slew_rate_rad_s;
  Vector3 wanted = Vector3::Zero();
  if (const auto to_sun = observer_.direction(VectorObserver::sun)) {
    wanted = within_norm(p.bandwidth_rad_s / (2.0 * kDamping) * shortest_turn(axis_, *to_sun),
                         p.max_slew_rate_rad_s);
    // A slow roll about the Sun line sweeps a blinded star tracker across the sky.
    if (seeks_stars) wanted = within_norm(wanted + slow_rate * *to_sun, p.max_slew_rate_rad_s);
  } else if (const double dark_s = to_seconds(now - saw_sun_); dark_s > p.search_after_s) {
    // A turn about an axis that itself wanders shows every direction to the sensors.
    const double wander = 0.13 * slow_rate * dark_s;
    const Vector3 across = axis_.unitOrthogonal();
    wanted = 2.0 * slow_rate * (std::cos(wander) * across + std::sin(wander) * axis_.cross(across));
  }
  const Vector3 rate = observer_.rate_rad_s();
  return inertia_ * (2.0 * kDamping * p.bandwidth_rad_s * (wanted - rate)) +
         rate.cross(observer_.momentum_N_m_s());
}

// Spinning, one term steers the momentum to the Sun line, a second steers it to the Sun axis in the
// body, and a third turns that axis to the Sun. The second must outrun the divergence of a spin
// about the intermediate axis. Much more of it than this holds the body with its cells in the
// shade.
Vector3 SunSafeModeTask::magnetic_torque() const {
  constexpr double kBodyGain = 4.5, kAngleGain = 0.12;
  const auto& p = params();
  const Vector3& momentum = observer_.momentum_N_m_s();
  if (state_ != State::spinning) return -p.gain_per_s * momentum;
  const Vector3 spin = p.spin_rate_rad_s * (inertia_ * axis_) + wheels_.stored_N_m_s();
  const Vector3 excess = (momentum - spin).dot(axis_) * axis_, wobble = momentum - spin - excess;
  // The field's own turning looks like a small error of the rate, wherever the Sun cannot show
  // that.
  const auto past_dead_band = [&](const Vector3& error) -> Vector3 {
    return error - within_norm(error, 0.3 * spin.norm());
  };
  const auto to_sun = observer_.direction(VectorObserver::sun);
  const Vector3 in_body = past_dead_band(excess) + (to_sun ? wobble : past_dead_band(wobble));
  if (!to_sun) return -kBodyGain * p.gain_per_s * in_body;
  const Vector3 sunward = turn_axes(-shortest_turn(axis_, *to_sun)) * spin;
  return -p.gain_per_s * (momentum - sunward + kBodyGain * in_body) +
         kAngleGain * squared(p.spin_rate_rad_s) * (inertia_ * axis_.cross(*to_sun));
}

}  // namespace stationkeep
