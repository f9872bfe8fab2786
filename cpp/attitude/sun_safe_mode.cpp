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
    has_found_sun_ = has_given_up_ = false;
  }
  observe(now, field);
  state_ = choose_state(now);

  const bool has_wheels = state_ == State::on_wheels;
  torque_.publish(now, {has_wheels ? wheel_torque(now, mode == Mode::acquire) : Vector3::Zero()});
  dipole_.publish(now,
                  {field != nullptr ? dumping_dipole(momentum_error(), field->field_T, p.gain_per_s)
                                    : Vector3::Zero()});
  const auto to_sun = observer_.direction(VectorObserver::sun);
  status_.publish(now, {static_cast<Integer>(state_), to_sun.value_or(Vector3::Zero()),
                        observer_.rate_rad_s()});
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
  constexpr double kOffSun = 0.6;           // rad
  const auto& p = params();
  const double momentum = observer_.momentum_N_m_s().norm();
  if (to_seconds(now - began_) * p.observer_rad_s < kObserverSettled &&
      state_ != State::on_wheels) {
    return State::detumbling;
  }
  if (!wheels_.is_usable() || has_given_up_) return State::spinning;
  const double room = (state_ == State::on_wheels ? 0.8 : 0.5) * wheels_.capacity_N_m_s();
  if (momentum > room) return State::detumbling;
  if (const auto to_sun = observer_.direction(VectorObserver::sun)) {
    // Tumbling brings the Sun past the axis too, so time on the Sun only wears the count down.
    const bool is_off = angle_between_units(*to_sun, axis_) > kOffSun;
    failing_s_ = std::max(failing_s_ + (is_off ? period_s() : -period_s()), 0.0);
  }
  has_given_up_ = failing_s_ > 3.0 * kPi / p.max_slew_rate_rad_s + 20.0 / p.bandwidth_rad_s;
  if (has_given_up_) failed_.raise(now);
  return has_given_up_ ? State::spinning : State::on_wheels;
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
    if (seeks_stars) wanted += slow_rate * *to_sun;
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

// Spinning, the momentum is steered to the Sun line, and in the body to the Sun axis.
Vector3 SunSafeModeTask::momentum_error() const {
  const Vector3& momentum = observer_.momentum_N_m_s();
  if (state_ != State::spinning) return momentum;
  const Vector3 spin = params().spin_rate_rad_s * (inertia_ * axis_) + wheels_.stored_N_m_s();
  const auto to_sun = observer_.direction(VectorObserver::sun);
  // In eclipse the rate about the field is not seen, so a spin that is about right is left alone.
  if (!to_sun)
    return (momentum - spin).norm() > spin.norm() ? Vector3(momentum - spin) : Vector3::Zero();
  return momentum - 0.5 * (spin + turn_axes(-shortest_turn(axis_, *to_sun)) * spin);
}

}  // namespace stationkeep
